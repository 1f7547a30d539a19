"""Start the app from a clone, setting up whatever is missing: python3 scripts/start.py [IMAGE]"""

import sys

from environment import ROOT, compiling_behind, hand_over, prepare

python = prepare()
with compiling_behind([str(python), str(ROOT / "scripts" / "compile_ahead.py")]):
    status = hand_over([str(python), "-m", "quantizer.gui", *sys.argv[1:]])
sys.exit(status)
