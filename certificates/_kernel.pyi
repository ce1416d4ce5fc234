# The compiled judge; its source is in kernel/.
from simcone.core.ndarray import Array

BOUND: int
DISTANCE: int
LARGEST_TERM: int
STEPS: int
FACTS: int
EQUALITIES: int

VERIFIED: int
VERIFIED_POLAR: int
STABLE: int
STABLE_CLASSIC: int
ROUNDED: int

POINT_ERROR: int
POLAR_ERROR: int
ERROR_AND_FACE: int
COEFFICIENTS: int
COEFFICIENT_BOUNDS: int
BACKWARD_ERROR: int

IS_DECIDED: int
LOWER: int
UPPER: int
FACE_CORRECT: int
IS_FACE_OPEN: int
UNIQUE: int
FINDINGS: int

PATTERN: int
EXTRA: int
MISSING: int

class Packed:
    usable: bool
    is_shared: bool
    facts: int
    def __init__(
        self,
        A: Array,
        lower: Array | None = None,
        upper: Array | None = None,
        levels: Array | None = None,
        wide: bool = True,
        lows: Array | None = None,
    ) -> None: ...
    def weighted(self, weights: Array, lows: Array | None = None) -> Packed: ...
    def share(self) -> None: ...
    def solve(
        self,
        proposer: object,
        goal: int,
        Z: Array,
        starts: Array | None,
        x: Array,
        point: Array | None,
        residual: Array | None,
        facts: Array,
        lows: Array | None = None,
        pairs: Array | None = None,
        weights: Array | None = None,
        weight_lows: Array | None = None,
    ) -> None: ...
    def restore(
        self, Z: Array, pairs: Array, point: Array, residual: Array, lows: Array | None = None
    ) -> bool: ...
    def audit(
        self,
        proposer: object,
        question: int,
        Z: Array,
        candidates: Array,
        entries: Array,
        findings: Array,
        lows: Array | None = None,
        weights: Array | None = None,
        weight_lows: Array | None = None,
    ) -> None: ...

def instructions() -> str | None: ...
