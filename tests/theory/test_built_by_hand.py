import copy
import pickle
from dataclasses import replace

import numpy as np
import pytest
from problems import CYCLE_A

import simcone
from simcone import theory
from simcone.theory.search.rule_cycle import RuleCycle


@pytest.fixture(scope="module")
def cycle():
    return theory.decide_termination(CYCLE_A).witness


def test_a_true_cycle_can_be_built_and_keeps_its_own_numbers(cycle):
    z = cycle.z.copy()
    built = theory.Cycle(CYCLE_A, z, [list(x) for x in cycle.iterates])
    z[:] = 0
    assert simcone.verify(built.certificate())


def test_a_false_cycle_cannot(cycle):
    for change, message in [
        ({"A": np.eye(3)}, "not the Newton step"),
        ({"A": np.ones((3, 3))}, "singular"),
        ({"z": 2 * cycle.z}, "not the Newton step"),
        ({"iterates": cycle.iterates[::-1]}, "not the Newton step"),
        ({"iterates": cycle.iterates * 2}, "different sign patterns"),
        ({"iterates": ()}, "two or more"),
        ({"iterates": None}, "iterates must"),
        ({"iterates": ([1, 2], [-1, 2])}, r"iterates\[0\]"),
    ]:
        with pytest.raises(simcone.InputError, match=message):
            replace(cycle, **change)


def test_only_a_decision_is_called_proved(cycle):
    proved, undecided = theory.decide_termination([[1]]), theory.Termination(None, "")
    for result, start in [(proved, "Proved"), (replace(undecided, terminates=True), "Stated")]:
        assert repr(result).startswith(start)
        assert repr(pickle.loads(pickle.dumps(result))).startswith(start)
    for arguments in [(False, ""), (True, "", cycle), (False, "", "a cycle"), ("yes", "")]:
        with pytest.raises(simcone.InputError):
            theory.Termination(*arguments)


def test_a_false_piece_cannot_be_built():
    piece = theory.linear_pieces([[1, 1], [0, 1]], [[1]])[0]
    assert replace(piece).contains([0, 2])
    oblique = {"rays": [[1, 1], [0, 1]], "region": [[1, -1], [0, 1]], "matrix": [[0, 1], [0, 1]]}
    for change in [{"face": (0,)}, {"region": np.eye(2)}, {"matrix": np.eye(3)}, oblique]:
        with pytest.raises(simcone.InputError):
            replace(piece, **change)


@pytest.mark.parametrize("successor", [[], [0, 0, 0], [0, 2], [0, -1], [0, 1], [1, 0], [0.0, 0.0]])
def test_an_atlas_is_a_map_with_one_fixed_point(successor):
    with pytest.raises(simcone.InputError, match="successor"):
        theory.Atlas(successor)


def test_a_misspelt_status_or_an_empty_report_does_not_hold():
    with pytest.raises(simcone.InputError, match="status"):
        theory.Finding("", "Fails", "")
    for rows in [(), ([False],)]:
        with pytest.raises(simcone.InputError, match="Findings"):
            theory.LemmaReport(rows)


def stored_with(result, **changes):
    damaged = copy.copy(result)
    vars(damaged).update(changes)
    return pickle.dumps(damaged)


def test_unpickling_checks_a_result_again(cycle):
    piece, atlas = theory.linear_pieces(CYCLE_A)[3], theory.atlas(CYCLE_A, cycle.z)
    false_cycle = copy.copy(cycle)
    vars(false_cycle)["z"] = 2 * cycle.z
    stalled = RuleCycle(CYCLE_A, cycle.z, [cycle.patterns[0]], lambda pattern, x: pattern)
    assert pickle.loads(pickle.dumps(cycle)).patterns == cycle.patterns
    assert pickle.loads(pickle.dumps(stalled)).patterns == stalled.patterns
    for stored, message in [
        (pickle.dumps(false_cycle), "not the Newton step"),
        (stored_with(theory.decide_termination(CYCLE_A), witness=false_cycle), "not the Newton"),
        (stored_with(piece, matrix=2 * piece.matrix), "not a piece"),
        (stored_with(atlas, successor=np.arange(8)), "one fixed point"),
        (stored_with(stalled, rule="murty"), "no cycle of Murty"),
    ]:
        with pytest.raises(simcone.InputError, match=message):
            pickle.loads(stored)
