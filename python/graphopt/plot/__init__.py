"""Pictures of results. Each function draws on `ax`, or a new Matplotlib figure, and returns it."""

from graphopt._base.public import publish
from graphopt.plot._centrality import centrality, stability
from graphopt.plot._curves import convergence, degrees, path
from graphopt.plot._images import segmentation
from graphopt.plot._intervals import intervals
from graphopt.plot._lagged import lagged
from graphopt.plot._matrices import precision
from graphopt.plot._networks import conditions, difference, layout, network

__all__ = [
    "centrality",
    "conditions",
    "convergence",
    "degrees",
    "difference",
    "intervals",
    "lagged",
    "layout",
    "network",
    "path",
    "precision",
    "segmentation",
    "stability",
]

publish(__name__)
