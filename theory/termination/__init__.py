"""Whether the method ends on a cone, for every point and every start."""

# Stored pickles look for these names here, where a module once was.
from simcone.theory.termination.decision import Termination as Termination
from simcone.theory.termination.decision import decide_termination as decide_termination
