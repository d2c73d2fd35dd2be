"""The keywords of the functions that take a covariance matrix.

Parameters
----------
cov : (p, p) array or data frame
    A covariance or correlation matrix.
alphas : sequence of float, optional
    In any order. The default runs down from the smallest alpha that gives no edges.
n_alphas : int
    The length of the default path, which is evenly spaced in the logarithm.
min_ratio : float
    The default path's last alpha, as a fraction of its first.
max_iter : int, optional
    The most iterations. The default is the solver's own limit.
groups : sequence or mapping, optional
    A label for each variable. The block between two groups then pays the sum of its alphas
    times its largest magnitude, so its edges vanish together.
solver : str
    ``"auto"``, ``"glasso"``, ``"pglasso"``, ``"box_qp"``, ``"projected_gradient"``, ``"admm"``,
    ``"alm"`` or ``"interior_point"``. All reach the same answer, and ``"auto"`` is the fastest.
route : {"auto", "dense", "sparse"}
    How a connected component is held. The sparse route's memory follows the edges, but it needs
    an inverse that decays along the network. ``"auto"`` tries it beyond 4,096 variables.
penalize_diagonal : bool
    Whether a scalar penalty applies to the diagonal too.
tol : float
    The duality gap per variable to reach.
init : Network or (p, p) matrix, optional
    A warm start: any earlier result or precision matrix. It changes only the time taken. If
    both have names, it may lack some variables or have others.
history : bool
    Record the objective, gap and time of every iteration. This is slow for large p.
prior : str, callable or array
    The cost of a node's degree d: ``"sqrt"``, ``"log"``, ``"geometric"``, or your own concave
    function or table. `degree_weights` has the formulas.
beta : float
    The linear term of the square-root and log priors. A smaller one favours hubs more.
epsilon : float
    The offset of the log prior.
decay : float
    The base of the geometric prior.

Raises
------
ValueError
    If `cov` is not square, symmetric and finite, or a penalty is negative.
UnboundedError
    If the objective has no minimum, as when `cov` is singular and the penalty is zero.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias, TypedDict

from numpy.typing import ArrayLike

from graphopt import _core
from graphopt._base.keywords import RunKeywords
from graphopt._base.options import defaults_of

Prior: TypeAlias = str | Callable[[int], float] | ArrayLike

DEFAULTS: dict[str, Any] = defaults_of(_core.GlassoOptions, _core.AlphaGrid, _core.DegreePrior) | {
    "prior": "sqrt"
}


class StoppingKeywords(RunKeywords, total=False):
    tol: float
    max_iter: int | None


class SolveKeywords(StoppingKeywords, total=False):
    init: Any


class PriorKeywords(TypedDict, total=False):
    prior: Prior
    beta: float
    epsilon: float
    decay: float


class ScaleFreeKeywords(PriorKeywords, SolveKeywords, total=False):
    solver: str
    history: bool


class LassoKeywords(SolveKeywords, total=False):
    groups: Any
    solver: str
    route: str
    penalize_diagonal: bool
    history: bool
