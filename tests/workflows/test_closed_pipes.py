import os
import pty
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.external


@pytest.fixture(autouse=True)
def buffered(monkeypatch):
    """Text left in a buffer fails once more as Python exits."""
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)


def command(bench, study):
    return [Path(sys.executable).with_name("corruflow"), "run", study, "--out", bench.out]


def test_a_run_needs_neither_a_reader_nor_a_home_folder(bench, monkeypatch):
    monkeypatch.setenv("HOME", "/proc/none")  # in which not even root can write
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    reader, writer = os.pipe()
    os.close(reader)
    study = bench.study(angle=[30], reynolds=[5])
    with os.fdopen(writer, "w") as pipe:
        assert subprocess.call(command(bench, study), stdout=pipe, stderr=pipe) == 0
        assert subprocess.call(command(bench, "absent.yaml"), stdout=pipe, stderr=pipe) == 2
    assert list(bench.numbers()["status"]) == ["ok"]
    assert subprocess.call(["sh", "-c", '"$@" >&- 2>&-', "sh", *command(bench, study)]) == 0


def test_a_script_outlives_the_terminal_that_shows_its_bar(bench, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    window, terminal = pty.openpty()
    script = "import corruflow, sys; corruflow.run(sys.argv[1], out=sys.argv[2])"
    arguments = [sys.executable, "-c", script, bench.study(angle=[30], reynolds=[5]), bench.out]
    with subprocess.Popen(arguments, stdout=terminal, stderr=terminal) as run:
        os.close(terminal)
        shown = b""
        while b"0/1 cases" not in shown:
            shown += os.read(window, 1000)
        os.close(window)
    assert run.returncode == 0
    assert list(bench.numbers()["status"]) == ["ok"]
