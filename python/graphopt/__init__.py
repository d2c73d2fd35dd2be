"""Cut graphs, spread labels over them, and learn them from data."""

import importlib as _importlib

from graphopt import _config, _core, datasets, metrics, plot
from graphopt._config import show_config
from graphopt._control import Progress
from graphopt._cuts import grid_cut, max_flow
from graphopt._energy import Labeling, alpha_beta_swap, alpha_expansion, graph_cut, minimize_binary
from graphopt._errors import ConvergenceWarning, UnboundedError
from graphopt._flow_network import Cut, FlowNetwork, Flows
from graphopt._glasso import (
    banerjee_alpha,
    graphical_lasso,
    graphical_lasso_path,
    quadratic_graphical_lasso,
)
from graphopt._grid import grid_offsets
from graphopt._images import image_graph
from graphopt._learn import learn_network
from graphopt._network import Edge, History, Network, Selection
from graphopt._regression import isee, neighborhood_selection
from graphopt._scale_free import (
    degree_penalty,
    degree_prox,
    degree_weights,
    reweighted_l1,
    scale_free,
    scale_free_path,
)
from graphopt._select_edges import select_edges
from graphopt._walker import Walk, random_walker, random_walker_graph

__version__ = _core.version

__all__ = [
    "ConvergenceWarning",
    "Cut",
    "Edge",
    "FlowNetwork",
    "Flows",
    "History",
    "Labeling",
    "Network",
    "Progress",
    "Selection",
    "UnboundedError",
    "Walk",
    "alpha_beta_swap",
    "alpha_expansion",
    "banerjee_alpha",
    "datasets",
    "degree_penalty",
    "degree_prox",
    "degree_weights",
    "graph_cut",
    "graphical_lasso",
    "graphical_lasso_path",
    "grid_cut",
    "grid_offsets",
    "image_graph",
    "isee",
    "learn_network",
    "max_flow",
    "metrics",
    "minimize_binary",
    "neighborhood_selection",
    "plot",
    "quadratic_graphical_lasso",
    "random_walker",
    "random_walker_graph",
    "reweighted_l1",
    "scale_free",
    "scale_free_path",
    "select_edges",
    "show_config",
]

_config.use_scipy_lapack()

# Pickles name a class by its module, so only the public one may appear in them.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__


def __getattr__(name: str) -> object:
    if name == "estimators":  # it needs scikit-learn, which is optional and slow to import
        return _importlib.import_module("graphopt.estimators")
    raise AttributeError(f"module 'graphopt' has no attribute {name!r}")
