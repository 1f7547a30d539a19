"""Start the app from a clone, setting up whatever is missing: python3 scripts/start.py [IMAGE]"""

import sys

from environment import compile_engine, hand_over, prepare

python = prepare()
compile_engine()
sys.exit(hand_over([str(python), "-m", "quantizer.gui", *sys.argv[1:]]))
