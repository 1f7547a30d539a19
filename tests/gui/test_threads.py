"""PySide makes its types on first use, which is safe on the GUI thread only. Only a new process shows that."""

import subprocess
import sys

from tests.support import ROOT

PROGRAM = """
import sys
from pathlib import Path

from PySide6.QtGui import QColorSpace, QImage
from PySide6.QtCore import QMimeData
from shiboken6 import Shiboken

from quantizer.gui.kit import worker
from quantizer.gui.application import start_application
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.window import MainWindow


def types(base=Shiboken.Object):
    return {base}.union(*map(types, type.__subclasses__(base)))


class Watched:
    '''Does a worker's jobs here and now, so that any new type is theirs.'''

    made, titles = set(), set()

    def __init__(self, *arguments, **options):
        pass

    def submit(self, perform, request, work):
        before = types()
        perform(request, work)
        Watched.made |= types() - before
        Watched.titles.add(request.title)


def settle():
    while any(each.current for each in window.findChildren(worker.Worker)):
        application.processEvents()


worker.ThreadPoolExecutor = Watched
application = start_application()
window = MainWindow(Preferences(Path(sys.argv[1])))
window.show()
image = QImage(300, 300, QImage.Format.Format_RGB32)
image.fill(0x336699)
image.setColorSpace(QColorSpace(QColorSpace.NamedColorSpace.DisplayP3))
offer = QMimeData()
offer.setImageData(image)
window.files.take_offer(offer)
settle()
for name in ("copy", "difference", "choose_k", "convergence", "sample_photo", "cloud"):
    window.commands.actions[name].trigger()
    settle()
assert {"Opening the picture", "Reducing colors", "Copying", "Drawing", "Plotting"} <= Watched.titles, Watched.titles
print(sorted(made.__name__ for made in Watched.made), flush=True)
application.clipboard().clear()
"""


def test_no_worker_makes_a_qt_type(tmp_path):
    command = [sys.executable, "-c", PROGRAM, tmp_path / "preferences.ini"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert (done.stdout.strip(), done.returncode) == ("[]", 0), done.stderr
