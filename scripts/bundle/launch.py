"""Where both programs of the desktop build start. Its file's name tells which one is wanted."""

import importlib
import os
import sys
from types import ModuleType

from quantizer.base.apart import SERVE_FLAG, serve


def _without_opengl() -> None:
    """pyqtgraph imports Qt's OpenGL modules, 10 MB that our plots never use."""
    for name in ("PySide6.QtOpenGL", "PySide6.QtOpenGLWidgets"):
        sys.modules[name] = ModuleType(name)
    # The base of two classes that are defined but never made.
    vars(sys.modules["PySide6.QtOpenGLWidgets"])["QOpenGLWidget"] = type("QOpenGLWidget", (), {})


if sys.argv[1:] == [SERVE_FLAG]:
    raise SystemExit(serve())
if os.path.basename(sys.executable).lower().startswith("quantizer-cli"):
    from quantizer.cli import main
else:
    importlib.import_module("pyi_rth_pyside6")
    _without_opengl()
    from quantizer.gui.command_line import main

raise SystemExit(main())
