"""A terminal is told what a command is busy with, and a pipe is not."""

import sys

import numpy as np
import pytest


@pytest.mark.parametrize(
    ("arguments", "bar"),
    [(["project"], "points"), (["certify", "--point", "many.csv"], "candidates")],
)
def test_progress_is_shown_on_a_terminal_only(cli, monkeypatch, arguments, bar):
    np.savetxt("tall.csv", np.ones((100, 1)), "%d")
    np.savetxt("many.csv", np.full((100, 300), 2), "%d")
    command = arguments[0], "tall.csv", "many.csv", *arguments[1:]
    piped = cli(*command)
    assert (piped.status, piped.err) == (0, "")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    shown = cli(*command)
    assert shown.out == piped.out
    for words in ("Reading A from tall.csv", "Reading z from many.csv ... 67%", bar, "300/300"):
        assert words in shown.err
    assert shown.err.endswith(" \r")
