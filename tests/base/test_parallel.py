import threading

import pytest

from quantizer.base.errors import Cancelled
from quantizer.base.job import Job
from quantizer.base.parallel import abandonable


def test_a_call_that_cannot_be_interrupted_is_left_behind_on_cancel():
    job, finish = Job(), threading.Event()
    with pytest.raises(Cancelled):
        abandonable(lambda: (job.cancel(), finish.wait()), job)
    finish.set()


def test_otherwise_its_answer_or_its_error_comes_back():
    assert abandonable(lambda: 7, Job()) == 7
    with pytest.raises(ZeroDivisionError):
        abandonable(lambda: 1 / 0, Job())
