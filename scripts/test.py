"""Run the tests, setting up whatever is missing: python3 scripts/test.py [PYTEST ARGUMENTS]"""

import sys

from environment import ROOT, hand_over, prepare

sys.exit(hand_over([str(prepare("test")), "-m", "pytest", *sys.argv[1:]], cwd=ROOT))
