"""Cut graphs, spread labels over them, and learn them from data."""

import importlib as _importlib

from graphopt import _core, datasets, metrics, plot
from graphopt._base import config as _config
from graphopt._base import public as _public
from graphopt._base.config import show_config
from graphopt._base.control import Progress
from graphopt._base.errors import ConvergenceWarning, DataWarning, UnboundedError
from graphopt._cuts.cut_out import CutOut, EnergyTerms
from graphopt._cuts.energy import alpha_beta_swap, alpha_expansion, minimize_binary
from graphopt._cuts.flow_network import FlowNetwork
from graphopt._cuts.graph_cut import graph_cut
from graphopt._cuts.graphs import max_flow
from graphopt._cuts.grids import grid_cut
from graphopt._cuts.image_graph import image_graph
from graphopt._cuts.parametric import ParametricCut, parametric_cut
from graphopt._cuts.random_field import BoundedLabeling, minimize_energy
from graphopt._cuts.results import Cut, Flows, Labeling
from graphopt._cuts.segment import Segmenter, segment
from graphopt._cuts.total_variation import Denoised, total_variation
from graphopt._files.problems import FlowProblem, read_dimacs, read_uai, write_dimacs
from graphopt._files.saved import load, save
from graphopt._files.tables.read_table import read_table
from graphopt._inputs.grids import grid_offsets
from graphopt._inputs.tables import Dropped
from graphopt._networks.inference.bootstrap import bootstrap_network
from graphopt._networks.inference.check_network import check_network
from graphopt._networks.inference.compare import compare_networks
from graphopt._networks.inference.edge_tests import edge_tests
from graphopt._networks.inference.ranking import Ranking, rank_edges
from graphopt._networks.inference.select_edges import EdgePath, select_edges, select_edges_path
from graphopt._networks.learn.lagged import learn_lagged_network
from graphopt._networks.learn.learn_network import learn_network
from graphopt._networks.learn.learn_networks import learn_networks
from graphopt._networks.learn.regression import isee, neighborhood_selection
from graphopt._networks.results.bootstrap import Bootstrap
from graphopt._networks.results.comparison import Comparison
from graphopt._networks.results.data_model import DataModel
from graphopt._networks.results.joint import JointNetworks
from graphopt._networks.results.lagged import LaggedNetwork
from graphopt._networks.results.latent import LatentNetwork
from graphopt._networks.results.network import Edge, History, Network, Selection
from graphopt._networks.results.network_check import NetworkCheck
from graphopt._networks.results.tested_pairs import EdgeTests
from graphopt._networks.solvers.degree_prior import degree_penalty, degree_prox, degree_weights
from graphopt._networks.solvers.glasso import banerjee_alpha, graphical_lasso, graphical_lasso_path
from graphopt._networks.solvers.joint import joint_graphical_lasso
from graphopt._networks.solvers.latent import latent_graphical_lasso
from graphopt._networks.solvers.quadratic import quadratic_graphical_lasso
from graphopt._networks.solvers.reweighted import reweighted_l1
from graphopt._networks.solvers.scale_free import scale_free, scale_free_path
from graphopt._report.page import report
from graphopt._walks.neighbors import neighbor_graph
from graphopt._walks.propagate import Propagation, propagate_labels
from graphopt._walks.walker import Walk, random_walker, random_walker_graph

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
_public.keep_former_homes()


def __getattr__(name: str) -> object:
    if name == "estimators":  # it needs scikit-learn, which is optional and slow to import
        return _importlib.import_module("graphopt.estimators")
    raise AttributeError(f"module 'graphopt' has no attribute {name!r}")
