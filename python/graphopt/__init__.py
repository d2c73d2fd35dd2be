"""Cut graphs, spread labels over them, and learn them from data."""

from graphopt import _config, _core
from graphopt._config import show_config
from graphopt._control import Progress
from graphopt._errors import ConvergenceWarning, UnboundedError
from graphopt._glasso import graphical_lasso, graphical_lasso_path
from graphopt._network import Edge, History, Network

__version__ = _core.version

__all__ = [
    "ConvergenceWarning",
    "Edge",
    "History",
    "Network",
    "Progress",
    "UnboundedError",
    "graphical_lasso",
    "graphical_lasso_path",
    "show_config",
]

_config.use_scipy_lapack()

# Pickles name a class by its module, so only the public one may appear in them.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
