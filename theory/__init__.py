"""The paper's statements as exact checks, and tools for what it leaves open."""

from simcone.theory.conjectures import Step, check_cones, check_patterns, integer_cones
from simcone.theory.cycle import Cycle
from simcone.theory.finding import Finding, LemmaReport
from simcone.theory.newton_map import Atlas, atlas
from simcone.theory.pieces import Piece, linear_pieces
from simcone.theory.search.cycles import search_cycles
from simcone.theory.search.sharp import sharp_cycle
from simcone.theory.search.state import SearchResult
from simcone.theory.statements.identities import prove_identities
from simcone.theory.statements.lemmas import check_lemmas
from simcone.theory.statements.parametric import hypothesis_range
from simcone.theory.termination.decision import Termination, decide_termination, prove_threshold
from simcone.theory.termination.thresholds import threshold

__all__ = [
    "Atlas",
    "Cycle",
    "Finding",
    "LemmaReport",
    "Piece",
    "SearchResult",
    "Step",
    "Termination",
    "atlas",
    "check_cones",
    "check_lemmas",
    "check_patterns",
    "decide_termination",
    "hypothesis_range",
    "integer_cones",
    "linear_pieces",
    "prove_identities",
    "prove_threshold",
    "search_cycles",
    "sharp_cycle",
    "threshold",
]
