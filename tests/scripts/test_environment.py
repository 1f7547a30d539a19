import sys

import pytest

from scripts.environment import _step

NOISY = [sys.executable, "-c", "import sys; print('chat' + 'ter'); sys.exit(int(sys.argv[1]))"]


def test_a_step_is_one_line(capfd):
    _step("Installing", [*NOISY, "0"])
    assert "".join(capfd.readouterr()).splitlines() == ["Installing..."]


def test_a_failed_step_shows_the_installers_output(capfd):
    with pytest.raises(SystemExit, match="Set-up stopped"):
        _step("Installing", [*NOISY, "1"])
    assert "chatter" in capfd.readouterr().err
