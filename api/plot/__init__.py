"""Pictures (extra `plot`). Each function draws on `ax`, or on a new figure, and returns the axes.

They are drawn from floats, and prove nothing.
"""

from simcone.plot._comparison import comparison
from simcone.plot._convergence import convergence
from simcone.plot._decomposition import decomposition
from simcone.plot._patterns import pattern_graph
from simcone.plot._shape_fit import shape_fit
from simcone.plot._sphere import sphere

__all__ = ["comparison", "convergence", "decomposition", "pattern_graph", "shape_fit", "sphere"]
