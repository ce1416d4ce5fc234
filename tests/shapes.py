"""Each kind of shape cone, as a function of its sites."""

from simcone import Cone

KINDS = {
    "increasing": Cone.monotone,
    "decreasing": lambda sites: Cone.monotone(sites, increasing=False),
    "nonnegative": lambda sites: Cone.monotone(sites, nonnegative=True),
    "falling to 0": lambda sites: Cone.monotone(sites, increasing=False, nonnegative=True),
    "convex": Cone.convex,
}
