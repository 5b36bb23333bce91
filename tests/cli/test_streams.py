"""What the command does with its two streams."""

import errno
import io
import os
import subprocess
import sys

import pytest

from stodola.cli import main


class Failing(io.StringIO):
    def __init__(self, code):
        self.code = code

    def write(self, text):
        raise OSError(self.code, os.strerror(self.code))


@pytest.mark.parametrize("code", [errno.EPIPE, errno.EINVAL], ids=["POSIX", "Windows"])
def test_a_closed_pipe_is_quiet(capsys, monkeypatch, code):
    monkeypatch.setattr(sys, "stdout", Failing(code))
    assert (main(["cases"]), capsys.readouterr().err) == (0, "")


def test_help_into_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([sys.executable, "-m", "stodola.cli", "--help"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def test_output_to_a_full_disk(capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdout", Failing(errno.ENOSPC))
    assert main(["cases"]) == 2 and "Cannot write the output: No space" in capsys.readouterr().err


@pytest.mark.parametrize("terminal", [True, False])
def test_a_warning_is_printed_once(capsys, monkeypatch, terminal):
    for stream in (sys.stdout, sys.stderr):
        monkeypatch.setattr(stream, "isatty", lambda: terminal)
    assert main(["run", "admont"]) == 0
    output, errors = capsys.readouterr()
    assert errors.count("allow_crossing") == errors.count("allow_crossing = true") == 1
    assert "allow_crossing" not in output and "1, on standard error" in output
