"""Estimators with scikit-learn's interface.

`GraphicalLasso` and `GraphicalLassoCV` take the arguments of scikit-learn's classes of those names,
so switching is a change of import.
"""

from typing import TYPE_CHECKING

from graphopt._base.errors import optional_import
from graphopt._base.public import publish

if not TYPE_CHECKING:
    optional_import("sklearn", "estimators")

from graphopt.estimators._isee import ISEE
from graphopt.estimators._lasso import GraphicalLasso
from graphopt.estimators._lasso_cv import GraphicalLassoCV
from graphopt.estimators._learner import NetworkLearner
from graphopt.estimators._propagation import LabelPropagation
from graphopt.estimators._scale_free import ScaleFreeGraphicalLasso
from graphopt.estimators._two_penalties import JointGraphicalLasso, LatentGraphicalLasso

__all__ = [
    "ISEE",
    "GraphicalLasso",
    "GraphicalLassoCV",
    "JointGraphicalLasso",
    "LabelPropagation",
    "LatentGraphicalLasso",
    "NetworkLearner",
    "ScaleFreeGraphicalLasso",
]

publish(__name__)
