"""What programs and files of earlier releases rely on. The files in `released/` only ever grow."""

import dataclasses
import inspect
import json
import pickle
import subprocess
import sys
from copy import copy as shallow_copy
from copy import deepcopy
from fractions import Fraction

import mpmath
import pytest
import typer.main
from problems import ROOT
from stored_results import A, Z, contents, raised

import simcone
from simcone.certificates.checker import CLAIMS
from simcone.cli.app import app
from simcone.core.frozen import Frozen
from simcone.core.state import STATE_VERSION

RELEASED = ROOT / "tests" / "released"


def parameters(name, function):
    for position, p in enumerate(inspect.signature(function).parameters.values()):
        place = "keyword" if p.kind is p.KEYWORD_ONLY else position
        default = "" if p.default is p.empty or type(p.default) is object else f"={p.default!r}"
        yield f"{name}({place}: {p.name}{default})"


def members(name, cls):
    own = {n for base in cls.__mro__ if "simcone" in base.__module__ for n in vars(base)}
    own |= {f.name for f in dataclasses.fields(cls)} if dataclasses.is_dataclass(cls) else set()
    for member in sorted(n for n in own if not n.startswith("_")):
        yield f"{name}.{member}"
        if inspect.isfunction(value := getattr(cls, member, None)) or inspect.ismethod(value):
            yield from parameters(f"{name}.{member}", value)


def interface():
    """A line for each public name, parameter, field and flag."""
    for module in (simcone, simcone.certificates, simcone.theory, simcone.plot):
        for short in module.__all__:
            name, value = f"{module.__name__}.{short}", getattr(module, short)
            yield name
            if inspect.isclass(value):
                yield from members(name, value)
            elif inspect.isfunction(value):
                yield from parameters(name, value)
            elif isinstance(value, tuple):
                yield from (f"{name}: {item}" for item in value)
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"simcone {name} {flag}" for p in command.params for flag in p.opts)


def test_the_interface_is_the_recorded_one():
    recorded, present = set((RELEASED / "interface.txt").read_text().splitlines()), set(interface())
    assert recorded - present == set(), "programs rely on these"
    assert present - recorded == set(), "record these, if they are meant to be public"


@pytest.mark.parametrize("claim", CLAIMS)
def test_a_version_1_certificate_opens_whole(claim):
    path = RELEASED / f"{claim}-1.json"
    assert simcone.verify(path)
    assert simcone.Certificate.load(path).to_dict() == json.loads(path.read_text())


def test_a_version_1_search_opens_whole_and_resumes(tmp_path):
    stored, copy = RELEASED / "search-1.json", tmp_path / "search.json"
    simcone.theory.SearchResult.load(stored).save(copy)
    assert json.loads(copy.read_text()) == json.loads(stored.read_text())
    resumed = simcone.theory.search_cycles(3, 6000, keep=2, checkpoint=copy)
    assert repr(resumed) == repr(simcone.theory.search_cycles(3, 6000, keep=2, rng=0))


PICKLES = sorted(RELEASED.glob("pickles-*/*.pickle"))


def pickle_id(path):
    return f"{path.parent.name}/{path.stem}"


def recorded_fields(path):
    """The record, without the one value that the release got wrong."""
    record = json.loads(path.with_suffix(".json").read_text())
    if path.parent.name == "pickles-0" and record.get("arithmetic") == "mp":
        record.pop("distance_squared", None)  # see the test of its correction
    return record


@pytest.mark.parametrize("path", PICKLES, ids=pickle_id)
def test_a_stored_pickle_opens_whole_and_pickles_again(path):
    record, result = recorded_fields(path), pickle.loads(path.read_bytes())
    assert contents(result, record) == record
    for again in (pickle.loads(pickle.dumps(result)), shallow_copy(result), deepcopy(result)):
        assert contents(again, record) == record
        assert repr(again) == repr(result)


@pytest.mark.parametrize("name", ["projection-mp", "projections-mp", "projection-irrational"])
def test_the_stored_square_of_an_mp_distance_comes_back_corrected(name):
    result = pickle.loads((RELEASED / "pickles-0" / f"{name}.pickle").read_bytes())
    result = result.column(0) if result.point.ndim == 2 else result
    with mpmath.workdps(100):
        right = mpmath.fsum(v * v for v in result.polar)
        assert abs(result.distance_squared - right) <= right * 1e-49


def test_stored_pickles_and_names_load_in_a_fresh_interpreter():
    script = """
import pathlib, pickle, pkgutil, sys
folder = pathlib.Path(sys.argv[1])
for path in sorted(folder.glob("pickles-*/*.pickle")):
    pickle.loads(path.read_bytes())
for line in (folder / "pickled-names.txt").read_text().splitlines():
    public, stored = line.split()
    found = pickle.loads(b"c%s\\n." % stored.replace(":", "\\n").encode())
    assert found is pkgutil.resolve_name(public), line
"""
    run = subprocess.run([sys.executable, "-c", script, RELEASED], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


def test_every_public_result_pickles_through_the_versioned_state():
    for module in (simcone, simcone.certificates, simcone.theory):
        for value in (getattr(module, name) for name in module.__all__):
            if inspect.isclass(value):
                assert issubclass(value, Frozen | Exception | tuple), value


def test_a_pickle_holds_no_caches():
    result = simcone.project(A, Z)
    before = pickle.dumps(result)
    contents(result)
    assert pickle.dumps(result) == before
    stored = pickle.loads((RELEASED / "pickles-0" / "projection-exact.pickle").read_bytes())
    assert "point" not in vars(stored)


@dataclasses.dataclass(frozen=True)
class Grown(Frozen):
    old: int
    added: int = 7
    made: list = dataclasses.field(default_factory=list)


def restored(state):
    record = Grown.__new__(Grown)
    record.__setstate__(state)
    return record


@pytest.mark.parametrize("state", [{"old": 1, "cache": 2}, (1, {"old": 1})])
def test_a_field_added_later_takes_its_default(state):
    assert vars(restored(state)) == {"old": 1, "added": 7, "made": []}


def test_a_newer_or_incomplete_state_is_refused():
    with pytest.raises(simcone.InputError, match="Grown was pickled by a newer simcone"):
        restored((STATE_VERSION + 1, {"old": 1}))
    with pytest.raises(simcone.InputError, match="lacks the field old"):
        restored((STATE_VERSION, {}))


def test_mp_numbers_keep_their_digits_and_avoid_the_pickle_of_mpmath():
    third = Fraction(1, 3)
    calls = {
        "distance_squared": lambda: simcone.project([[1], [0]], [0, third], arithmetic="mp"),
        "x": lambda: simcone.solve_lcp([[9]], [-1], arithmetic="mp"),
        "solution": lambda: simcone.newton([[3]], [third], arithmetic="mp"),
    }
    for field, call in calls.items():
        data = pickle.dumps(result := call())
        assert b"mpmath" not in data
        for value in (getattr(result, field), getattr(pickle.loads(data), field)):
            with mpmath.workdps(100):
                assert abs(9 * (value[0] if hasattr(value, "ndim") else value) - 1) < 1e-49
    error = raised(lambda: simcone.project(A, Z, method="newton", arithmetic="mp"))
    assert b"mpmath" not in pickle.dumps(error)
    assert contents(pickle.loads(pickle.dumps(error))) == contents(error)
