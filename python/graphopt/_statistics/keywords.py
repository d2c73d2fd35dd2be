"""The keywords that say how to learn a network.

Parameters
----------
method : {"glasso", "stepwise", "scale_free", "reweighted", "isee", "neighborhood", "latent"}
    ``"stepwise"`` adds and drops single edges, and does not shrink their weights.
    ``"latent"`` allows for hidden variables, and chooses its ``rank_penalty`` too.
alpha : float or {"ebic", "bic", "cv", "stars", "banerjee"}
    The regularization strength, or how to choose it: by the extended or the plain BIC, by
    cross-validation, by stability selection (StARS), or by Banerjee's bound. The stepwise
    method and ISEE have no such choice.
standardize : bool
    Whether `alpha` applies to correlations rather than covariances. Either way, the precision
    matrix is in the data's units.
n_edges : int, optional
    In place of `alpha`, ask for this many edges, or as near as the method comes.
allowed : pairs of names, or a boolean matrix, optional
    The only edges that there may be.
required : pairs of names, or a boolean matrix, optional
    Edges that there must be, which pay no penalty.
refit : bool
    Return the unpenalised estimate on the chosen edges.
alphas : sequence of float, optional
    The values to choose from. By default, a grid of `n_alphas` runs down from where edges
    begin, and is extended and refined around the best.
n_alphas : int
    The size of the first grid of penalties.
min_ratio : float, optional
    Compare exactly `n_alphas` values, evenly spaced in their logarithms, from where edges begin
    down to this fraction of it. qgraph's grid is ``n_alphas=100, min_ratio=0.01``.
gamma : float
    The extended BIC's extra penalty for an edge, in units of ``4 * log(p)``. More gives fewer.
score : {"refit", "penalized"}
    Whether the BIC is of each graph's unpenalised fit, or of the penalised fit itself. The
    second is the literal formula, as in qgraph, which takes every correlation for Pearson's.
cv : int
    The number of folds for cross-validation.
n_subsamples : int
    The number of subsamples for StARS.
instability : float
    The most instability that StARS allows.
level : float
    The confidence level of the intervals.
penalty : {"group", "fused", "fused_all"}
    ``"group"`` favours shared edges, ``"fused"`` equal weights in successive conditions, and
    ``"fused_all"`` equal weights in all. Under ``"fused"``, a period that is too short for
    correlations of its own borrows rows from its neighbours.
regulators : sequence of names or positions, optional
    Which gene each row of `scores` is, if the rows have no labels, or it is square.
absolute : bool
    Judge scores by their magnitude.
**as_learn_network
    Any other arguments of `learn_network`, such as ``method`` or ``correlation``.
groups : mapping, Series or sequence, optional
    The nodes' groups, for bridge centrality. The default is the communities.
measure : str
    Any of a network's node measures, but predictability and community.
"""

from __future__ import annotations

from typing import Any, TypedDict

from numpy.typing import ArrayLike

from graphopt import _core
from graphopt._base.keywords import RunKeywords
from graphopt._base.options import defaults_of
from graphopt._data.keywords import DEFAULTS as DATA_DEFAULTS
from graphopt._data.keywords import DataKeywords
from graphopt._precision.keywords import DEFAULTS as PRECISION_DEFAULTS
from graphopt._precision.keywords import PriorKeywords

DEFAULTS: dict[str, Any] = PRECISION_DEFAULTS | DATA_DEFAULTS | defaults_of(_core.LearnOptions)
DEFAULTS |= {"alpha": DEFAULTS["criterion"], "n_edges": None, "random_state": 0}


class JobKeywords(RunKeywords, total=False):
    random_state: Any
    n_jobs: int | None


class CriterionKeywords(TypedDict, total=False):
    method: str
    alpha: float | str
    n_edges: int | None
    allowed: Any
    required: Any
    refit: bool
    alphas: ArrayLike | None
    n_alphas: int
    min_ratio: float | None
    gamma: float
    score: str
    cv: int
    n_subsamples: int
    instability: float


class MethodKeywords(PriorKeywords, total=False):
    """Each belongs to some of the methods, and is described by their own functions."""

    tol: float
    max_iter: int | None
    solver: str
    route: str
    penalize_diagonal: bool
    rule: str
    threshold: float | None
    rank_penalty: float | None


class GroupKeywords(CriterionKeywords, MethodKeywords, DataKeywords, JobKeywords):
    """Those that a comparison of groups takes."""


class LearnKeywords(GroupKeywords, total=False):
    n_permutations: int


class ResampleKeywords(LearnKeywords, total=False):
    standardize: bool


METHOD_OPTIONS = frozenset([*MethodKeywords.__annotations__, "n_permutations"])
