"""Cut graphs, spread labels over them, and learn them from data."""

import importlib as _importlib

from graphopt import _core, datasets, metrics, plot
from graphopt._base import config as _config
from graphopt._base import public as _public
from graphopt._base.config import show_config
from graphopt._base.control import Progress
from graphopt._base.errors import ConvergenceWarning, DataWarning, UnboundedError
from graphopt._base.stopping import History
from graphopt._data.data_model import DataModel
from graphopt._files.problems import FlowProblem, read_dimacs, read_uai, write_dimacs
from graphopt._files.saved import load, save
from graphopt._files.tables.read_table import read_table
from graphopt._flow.energy import alpha_beta_swap, alpha_expansion, minimize_binary
from graphopt._flow.flow_network import FlowNetwork
from graphopt._flow.graph_cut import graph_cut
from graphopt._flow.graphs import max_flow
from graphopt._flow.grids import grid_cut
from graphopt._flow.image_graph import image_graph
from graphopt._flow.parametric import ParametricCut, parametric_cut
from graphopt._flow.random_field import BoundedLabeling, minimize_energy
from graphopt._flow.results import Cut, Flows, Labeling
from graphopt._flow.total_variation import Denoised, total_variation
from graphopt._inputs.grids import grid_offsets
from graphopt._inputs.tables import Dropped
from graphopt._precision.glasso import banerjee_alpha, graphical_lasso, graphical_lasso_path
from graphopt._precision.joint import joint_graphical_lasso
from graphopt._precision.latent import latent_graphical_lasso
from graphopt._precision.quadratic import quadratic_graphical_lasso
from graphopt._precision.results.joint import JointNetworks
from graphopt._precision.results.latent import LatentNetwork
from graphopt._precision.results.network import Edge, Network, Selection
from graphopt._precision.reweighted import reweighted_l1
from graphopt._precision.scale_free import scale_free, scale_free_path
from graphopt._prior.degree_prior import degree_penalty, degree_prox, degree_weights
from graphopt._report.page import report
from graphopt._segment.cut_out import CutOut, EnergyTerms
from graphopt._segment.segment import Segmenter, segment
from graphopt._statistics.inference.bootstrap import bootstrap_network
from graphopt._statistics.inference.check_network import check_network
from graphopt._statistics.inference.compare import compare_networks
from graphopt._statistics.inference.edge_tests import edge_tests
from graphopt._statistics.inference.ranking import Ranking, rank_edges
from graphopt._statistics.inference.select_edges import EdgePath, select_edges, select_edges_path
from graphopt._statistics.learn.lagged import learn_lagged_network
from graphopt._statistics.learn.learn_network import learn_network
from graphopt._statistics.learn.learn_networks import learn_networks
from graphopt._statistics.learn.regression import isee, neighborhood_selection
from graphopt._statistics.results.bootstrap import Bootstrap
from graphopt._statistics.results.comparison import Comparison
from graphopt._statistics.results.lagged import LaggedNetwork
from graphopt._statistics.results.network_check import NetworkCheck
from graphopt._statistics.results.tested_pairs import EdgeTests
from graphopt._walk.neighbors import neighbor_graph
from graphopt._walk.propagate import Propagation, propagate_labels
from graphopt._walk.walker import Walk, random_walker, random_walker_graph

__version__ = _core.version

__all__ = [
    "Bootstrap",
    "BoundedLabeling",
    "Comparison",
    "ConvergenceWarning",
    "Cut",
    "CutOut",
    "DataModel",
    "DataWarning",
    "Denoised",
    "Dropped",
    "Edge",
    "EdgePath",
    "EdgeTests",
    "EnergyTerms",
    "FlowNetwork",
    "FlowProblem",
    "Flows",
    "History",
    "JointNetworks",
    "Labeling",
    "LaggedNetwork",
    "LatentNetwork",
    "Network",
    "NetworkCheck",
    "ParametricCut",
    "Progress",
    "Propagation",
    "Ranking",
    "Segmenter",
    "Selection",
    "UnboundedError",
    "Walk",
    "alpha_beta_swap",
    "alpha_expansion",
    "banerjee_alpha",
    "bootstrap_network",
    "check_network",
    "compare_networks",
    "datasets",
    "degree_penalty",
    "degree_prox",
    "degree_weights",
    "edge_tests",
    "graph_cut",
    "graphical_lasso",
    "graphical_lasso_path",
    "grid_cut",
    "grid_offsets",
    "image_graph",
    "isee",
    "joint_graphical_lasso",
    "latent_graphical_lasso",
    "learn_lagged_network",
    "learn_network",
    "learn_networks",
    "load",
    "max_flow",
    "metrics",
    "minimize_binary",
    "minimize_energy",
    "neighbor_graph",
    "neighborhood_selection",
    "parametric_cut",
    "plot",
    "propagate_labels",
    "quadratic_graphical_lasso",
    "random_walker",
    "random_walker_graph",
    "rank_edges",
    "read_dimacs",
    "read_table",
    "read_uai",
    "report",
    "reweighted_l1",
    "save",
    "scale_free",
    "scale_free_path",
    "segment",
    "select_edges",
    "select_edges_path",
    "show_config",
    "total_variation",
    "write_dimacs",
]

_config.use_scipy_lapack()
_public.publish(__name__)
_public.open_stored_searches()


def __getattr__(name: str) -> object:
    if name == "estimators":  # it needs scikit-learn, which is optional and slow to import
        return _importlib.import_module("graphopt.estimators")
    raise AttributeError(f"module 'graphopt' has no attribute {name!r}")
