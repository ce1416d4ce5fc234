"""The goal that each name of an arithmetic stands for."""

from __future__ import annotations

from functools import cache

from simcone.core.exact.rational import RationalVector
from simcone.core.ndarray import Array
from simcone.engine.arithmetics.base import ProjectionGoal
from simcone.engine.arithmetics.exact import ExactGoal
from simcone.engine.arithmetics.floating import FloatGoal
from simcone.engine.arithmetics.mp import MpGoal
from simcone.engine.arithmetics.rounded import RoundedGoal
from simcone.engine.arithmetics.stable import StableGoal
from simcone.engine.arithmetics.verified import VerifiedGoal

GOALS: dict[str, type[ProjectionGoal]] = {
    "exact": ExactGoal,
    "mp": MpGoal,
    "float": FloatGoal,
    "verified": VerifiedGoal,
    "rounded": RoundedGoal,
    "stable": StableGoal,
}
PROJECTION_ARITHMETICS = ("auto", *GOALS)
ARITHMETICS = tuple(name for name in PROJECTION_ARITHMETICS if name != "stable")  # of equations


@cache
def goal_of(arithmetic: str, digits: int = 0) -> ProjectionGoal:
    """With the default options, as a result needs it to read its answer."""
    return GOALS[arithmetic](digits)


def exported(vector: RationalVector, arithmetic: str, digits: int) -> Array:
    """The vector in the arithmetic's number type."""
    return goal_of(arithmetic, digits).export(vector)
