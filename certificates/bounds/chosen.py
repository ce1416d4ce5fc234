"""The set S of the residual bound, chosen in one way for every precision; see docs/proofs.md."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Generic, NamedTuple, TypeVar

from simcone.core.ndarray import Array

Number = TypeVar("Number", float, Fraction)
_ROUNDS = 4


class Chosen(NamedTuple, Generic[Number]):
    """S, the generators that lie in the span of the face, σ ≤ σ_min(A_S), and the radius ρ.

    Each other slack holds its variable at a bound, even after a change of ρ.
    """

    columns: Array
    spanned: Array
    sigma: Number
    radius: Number


def choose_columns(
    first: Chosen[Number],
    idle: Callable[[Number], Array],
    in_span: Callable[[Array], Array],
    sigma_of: Callable[[Array], Number],
    radius_of: Callable[[Array, Number], Number],
) -> Chosen[Number] | None:
    """Take into S each slack that is too close to call, until ρ leaves none. None if that fails.

    `first` has the face for S, and any guess at ρ. `idle` masks the slacks that a change of ρ
    leaves against their bounds, and `in_span` those of a mask that lie in the span of the face.
    """
    columns, spanned, sigma, radius = first
    for attempt in range(_ROUNDS):
        undecided = ~(columns | spanned | idle(radius))
        spanned = spanned | in_span(undecided)
        joining = undecided & ~spanned
        if attempt and not joining.any():
            return Chosen(columns, spanned, sigma, radius)
        columns = columns | joining
        if not (sigma := sigma_of(columns)):
            return None
        radius = radius_of(columns, sigma)
    return None
