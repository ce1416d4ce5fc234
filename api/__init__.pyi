# The public names. lazy-loader reads this file at run time.
from . import certificates as certificates
from . import plot as plot
from . import theory as theory
from .certificates import Certificate as Certificate
from .certificates import Verdict as Verdict
from .certificates import verify as verify
from .core.cone import Cone as Cone
from .core.errors import ConvergenceError as ConvergenceError
from .core.errors import IllPosedWarning as IllPosedWarning
from .core.errors import InputError as InputError
from .core.errors import LimitError as LimitError
from .core.errors import MissingExtraError as MissingExtraError
from .core.errors import SimconeError as SimconeError
from .core.gram import Gram as Gram
from .files.reader import load as load
from .files.table import Table as Table
from .functions.audit import Audit as Audit
from .functions.certify import certify as certify
from .functions.compare import Comparison as Comparison
from .functions.compare import Trial as Trial
from .functions.compare import compare as compare
from .functions.newton import NewtonTrace as NewtonTrace
from .functions.newton import SideBySide as SideBySide
from .functions.newton import newton as newton
from .functions.newton import newton_side_by_side as newton_side_by_side
from .functions.nnls import nnls as nnls
from .functions.project import project as project
from .functions.projection import Projection as Projection
from .functions.random_problem import FAMILIES as FAMILIES
from .functions.random_problem import random_problem as random_problem
from .functions.solve_ave import AVESolution as AVESolution
from .functions.solve_ave import solve_ave as solve_ave
from .functions.solve_lcp import LCPSolution as LCPSolution
from .functions.solve_lcp import solve_lcp as solve_lcp
from .solvers.registry import METHODS as METHODS

__version__: str
