"""Make the downloads from what `pyinstaller build.spec` left in dist/, and list them: python scripts/pack.py [DIST]"""

import sys
from pathlib import Path

from bundle.packing import pack

dist = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent.parent / "dist"
print(*pack(dist.resolve()), sep="\n")
