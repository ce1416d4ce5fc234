import functools
import gc
import json
import os
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest
import typer.main
from hypothesis import HealthCheck, settings

# Two test processes with a BLAS thread per core each would spend their time waiting on each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=40, derandomize=True, **common)
settings.register_profile("thorough", max_examples=3000, **common)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


def pytest_collection_finish():
    gc.freeze()  # or each full collection would walk through every library that the tests import


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


# Typer builds its parser at each call, which takes longer than most commands.
parser_of = functools.cache(typer.main.get_command)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command in a scratch folder that holds the examples."""
    from simcone.cli.app import run  # only now, since it loads BLAS

    shutil.copytree(Path(__file__).parents[1] / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(typer.main, "get_command", parser_of)

    def invoke(*arguments):
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return invoke


@pytest.fixture
def kernels():
    """Skips the test where the compiled kernels are not in use."""
    from simcone.engine.kernels import compiled

    if not compiled.INSTRUCTIONS:
        pytest.skip(compiled.STATUS)


@pytest.fixture
def general_path(monkeypatch):
    """Turns the compiled kernels off."""
    from simcone.engine.kernels import compiled

    monkeypatch.setattr(compiled, "INSTRUCTIONS", None)


@pytest.fixture(params=["kernels", "general_path"])
def either_path(request):
    """Runs the test once in each way."""
    request.getfixturevalue(request.param)
    return request.param
