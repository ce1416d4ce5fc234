import subprocess
import sys

import pytest
from problems import ROOT


@pytest.mark.parametrize(
    ("script", "options", "text"),
    [
        ("speed.py", ["--only", "many", "precise"], "| `atlas`"),
        pytest.param("speed.py", [], "| `atlas`", marks=pytest.mark.slow),
        ("findings.py", [], "| lemke | 4 | 16 |"),
    ],
)
def test_the_quick_mode_runs_and_finds_every_answer_right(script, options, text):
    command = [sys.executable, ROOT / "benchmarks" / script, "--quick", *options]
    assert text in subprocess.check_output(command, text=True)
