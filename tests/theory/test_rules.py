import json
import pickle
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import pytest
from hypothesis import given
from oracle import nearest_point, newton_step
from problems import CYCLE_A, CYCLE_Z, simplicial_problems
from typer.testing import CliRunner

import simcone
from simcone.cli.app import app
from simcone.theory import Cycle, SearchResult, Termination, atlas, search_cycles


def newton(pattern, iterate):
    return iterate > 0


def least_index(pattern, x):
    i = min(i for i, v in enumerate(x) if (v < 0 if pattern[i] else v > 0))
    return [p ^ (j == i) for j, p in enumerate(pattern)]


def search(rule, **options):
    with ThreadPoolExecutor(1) as pool:
        return search_cycles(3, 2000, rule=rule, rng=0, executor=pool, **options)


@pytest.fixture(scope="module")
def copied():
    return search(newton)


def test_murty_ends_where_newton_cycles():
    assert atlas(CYCLE_A, CYCLE_Z, rule=newton).cycles == atlas(CYCLE_A, CYCLE_Z).cycles != ()
    found = atlas(CYCLE_A, CYCLE_Z, rule="murty")
    assert repr(found).startswith("All 8 starts converge under Murty's rule")


@given(simplicial_problems())
def test_a_rule_gets_the_exact_iterate_and_murty_ends_at_the_projection(problem):
    def checking(pattern, x):
        assert list(x) == list(newton_step(*problem, pattern))
        return least_index(pattern, x)

    (A, z), found = problem, atlas(*problem, rule="murty")
    assert found.successor.tolist() == atlas(A, z, rule=checking).successor.tolist()
    assert not found.cycles
    for code in found.fixed_points:
        x = [max(v, 0) for v in newton_step(A, z, found.pattern(code))]
        assert [sum(a * v for a, v in zip(row, x)) for row in A] == list(nearest_point(A, z))


def test_a_fixed_point_that_is_no_solution_is_a_stall():
    found = atlas(CYCLE_A, CYCLE_Z, rule=lambda pattern, x: pattern)
    assert (found.fixed_points, len(found.cycles)) == ((5,), 7)
    assert repr(pickle.loads(pickle.dumps(found))).startswith("7 of 8 starts cycle or stall")
    ax = simcone.plot.pattern_graph(CYCLE_A, CYCLE_Z, rule=lambda pattern, x: (0, 0, 0))
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert labels == ["1 start ends\nat the projection", "7 starts end\nat no solution"]
    assert "Newton" not in ax.get_title()
    stalled = search(lambda pattern, x: pattern if x[0] == 7 else least_index(pattern, x))
    assert "stall, at no solution" in repr(stalled.cycles[0])


def test_a_copy_of_newtons_rule_finds_its_cycles_but_is_not_taken_for_it(copied, tmp_path):
    own, cycle = search("newton"), copied.cycles[0]
    assert copied.found == own.found > 0
    assert [set(c.patterns) for c in copied.cycles] == [set(c.patterns) for c in own.cycles]
    assert not isinstance(cycle, Cycle)
    for result in (copied, cycle):
        assert "the rule of function newton" in repr(pickle.loads(pickle.dumps(result)))
    for refused, message in [
        (cycle.certificate, "knows only Newton's"),
        (lambda: copied.save(tmp_path / "s.json"), "cannot hold the function"),
        (lambda: search(newton, checkpoint=tmp_path / "s.json"), "cannot hold the function"),
        (lambda: replace(own, cycles=(cycle,)), "no confirmed cycle of Newton's"),
        (lambda: replace(cycle, rule="murty"), "no cycle of Murty's"),
        (lambda: Termination(False, "", cycle), "witness|Cycle"),
    ]:
        with pytest.raises(simcone.InputError, match=message):
            refused()


@pytest.mark.slow
@pytest.mark.parametrize("minimize", ["entries", "condition"])
def test_minimising_keeps_to_the_rule(copied, minimize):
    cycle = search(newton, minimize=minimize).cycles[0]
    assert cycle.rule == "function newton"
    assert atlas(cycle.A, cycle.z, rule=newton).cycles
    assert minimize == "entries" or cycle.condition < min(c.condition for c in copied.cycles)


@pytest.mark.slow
def test_any_function_works_with_workers(copied):
    lock = threading.Lock()
    for rule in (lambda p, x: x > 0, lambda p, x: lock and x > 0):
        assert search_cycles(3, 2000, rule=rule, rng=0).found == copied.found
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        found = search_cycles(3, 2000, rule=lambda p, x: x > 0, rng=0, executor=pool)
        assert found.found == copied.found
        with pytest.raises(simcone.InputError, match="found None"):
            search_cycles(3, 2000, rule=lambda p, x: None, executor=pool)
        with pytest.raises(simcone.InputError, match="cannot be pickled"):
            search_cycles(3, 2000, rule=lambda p, x: lock and x > 0, executor=pool)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("Murty", "rule must be 'newton', 'murty' or a function"),
        (None, "rule must be"),
        (lambda p, x: None, r"returns at \(0, 0, 0\) must be 3 entries.*found None"),
        (lambda p, x: p[1:], "found 2 entries"),
        (lambda p, x: x, "at index"),
        (lambda p, x: [1, -1, 1], "at index 1"),
        (lambda p, x: "101", "found '101'"),
        (lambda p, x: {0, 1, 2}, "type set"),
        (lambda p: p, "raised TypeError"),
    ],
)
def test_a_bad_rule_is_named(rule, message):
    with pytest.raises(simcone.InputError, match=message):
        atlas(CYCLE_A, CYCLE_Z, rule=rule)


def test_a_saved_search_keeps_its_rule(tmp_path):
    path = tmp_path / "search.json"
    command = ["search", "--rule", "murty", "--trials", "1", "--workers", "1", "--json"]
    shown = json.loads(CliRunner().invoke(app, [*command, "--output", str(path)]).stdout)
    assert (shown["rule"], shown["cycles"]) == ("murty", [])
    assert json.loads(path.read_text())["version"] == 2
    assert SearchResult.load(path).rule == search("murty", checkpoint=path).rule == "murty"
    with pytest.raises(simcone.InputError, match="rule = murty, not newton"):
        search("newton", checkpoint=path)


def test_only_a_search_vouches_for_its_counts(copied):
    assert "each confirmed exactly" in repr(copied)
    stated = replace(copied, found=10**6)
    assert repr(pickle.loads(pickle.dumps(stated))).startswith("Stated, not checked: 1,000,000")
    for change in ({"cycles": ("a cycle",)}, {"found": 0}, {"_settings": None}):
        with pytest.raises(simcone.InputError):
            replace(copied, **change)
