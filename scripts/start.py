"""Start the app from a clone, setting up whatever is missing: python3 scripts/start.py [IMAGE]"""

import subprocess
import sys

from environment import compile_engine, prepare

python = prepare()
compile_engine()
sys.exit(subprocess.call([python, "-m", "quantizer.gui", *sys.argv[1:]]))
