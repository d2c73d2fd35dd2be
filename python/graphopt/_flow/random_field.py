"""The least energy of any pairwise Markov random field, with a lower bound."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphopt import _core
from graphopt._base.checks import Ints, as_generator, as_number
from graphopt._base.control import ProgressOption, controlled
from graphopt._base.errors import warn
from graphopt._base.options import Unpack, assigned, with_keywords
from graphopt._base.result import Result
from graphopt._flow.keywords import DEFAULTS, EdgeKeywords
from graphopt._inputs.fields import Terms


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class BoundedLabeling(Result):
    """A label for each node or pixel, and a proof of how good they are.

    Attributes
    ----------
    labels : ndarray of int
    energy : float
        Of these labels. It is infinite if no labelling was found that meets all constraints.
    lower_bound : float
        No labelling has a lower energy.
    proven : ndarray of bool
        One labelling of least energy has all the labels that are marked here.
    method : {"cut", "layered_cut", "enumeration", "elimination", "roof_duality", "fusion"}
        The first four are exact.
    """

    labels: Ints
    energy: float
    lower_bound: float
    proven: NDArray[np.bool_]
    method: str

    @property
    def gap(self) -> float:
        """The optimality gap: the most by which `energy` can exceed the least."""
        return self.energy - self.lower_bound

    def _summary(self) -> dict[str, object]:
        return {
            "shape": self.labels.shape,
            "energy": self.energy,
            "lower_bound": self.lower_bound,
            "proven": int(np.count_nonzero(self.proven)),
            "method": self.method,
        }


def warn_if_forbidden(energy: float, remedy: str) -> None:
    if energy == math.inf:
        warn(
            "no labelling was found that avoids every infinite cost, though there may be one; "
            + remedy
        )


@with_keywords(DEFAULTS)
def minimize_energy(
    unary: Any,
    pairwise: Any = None,
    *,
    tol: float = DEFAULTS["tol"],
    time_limit: float | None = None,
    random_state: Any = 0,
    n_threads: int | None = None,
    progress: ProgressOption = None,
    **edges: Unpack[EdgeKeywords],
) -> BoundedLabeling:
    """Find the most probable labels (MAP) of a pairwise Markov random field, with a lower bound.

    The energy is ``sum(unary[i, x[i]]) + sum(weight_ij * pairwise[x[i], x[j]])``. The method is
    chosen from the terms: one minimum cut where that is exact, and variable elimination for each
    part that is within its reach. The rest gets roof duality (QPBO), message passing (TRW-S),
    fusion moves, and a bound that is tightened along frustrated cycles.

    Parameters
    ----------
    pairwise : (labels, labels) or (edges, labels, labels) array, optional
        Any costs; ``inf`` forbids a pair of labels. The default is Potts: 1 for unequal labels. A
        grid's edges run along one axis after another, each in row-major order, and their tables
        may also come as a list with an array for each axis.
    weights : number or arrays, optional
        Of the edges, of either sign: laid out as `grid_cut` takes `edges`, or one for each pair.
    tol : float
        The search of a part that cannot be solved exactly ends once its gap is this share of its
        energy, counted from the sum of the terms' minima. It also ends when it stops gaining.
    time_limit : float, optional
        In seconds. After it no further pass or move begins; the bound is then looser, but true.
        A cut is not cut short. Until then the bound is tightened as long as it gains, which
        otherwise gets about a second.
    random_state : int, Generator or None
        For the proposals of simulated annealing.

    Returns
    -------
    BoundedLabeling

    Raises
    ------
    ValueError
        If a cost is NaN, or the hard constraints are proven to contradict each other.

    See Also
    --------
    alpha_expansion : Quicker for a metric, and takes label costs, but gives no bound.

    References
    ----------
    Ishikawa (2003). Exact optimization for Markov random fields with convex priors.

    Rother, Kolmogorov, Lempitsky and Szummer (2007). Optimizing binary MRFs via extended roof
    duality.

    Kolmogorov (2006). Convergent tree-reweighted message passing for energy minimization.

    Sontag, Meltzer, Globerson, Jaakkola and Weiss (2008). Tightening LP relaxations for MAP using
    message passing.

    Examples
    --------
    >>> import graphopt as go
    >>> triangle = [[0, 1], [1, 2], [0, 2]]  # each pair wants to differ, and one cannot
    >>> best = go.minimize_energy([[0, 1], [2, 0], [0, 3]], [[5, 0], [0, 5]], pairs=triangle)
    >>> best.labels.tolist(), best.energy, best.lower_bound
    ([0, 1, 0], 5.0, 5.0)
    """
    terms, options = Terms.of(unary, pairwise, edges), assigned(_core.EnergyOptions(), {"tol": tol})
    if time_limit is not None:
        options.time_limit = as_number(time_limit, "time_limit")
    options.seed = int(as_generator(random_state).integers(2**60))
    with controlled(n_threads, progress, uses_blas=False) as options.control:
        labels, energy, bound, proven, method = _core.minimize_energy(*terms.as_graph(), options)
    warn_if_forbidden(energy, "try another random_state, or make those costs finite")
    return BoundedLabeling(
        labels=labels.reshape(terms.shape),
        energy=energy,
        lower_bound=bound,
        proven=proven.view(bool).reshape(terms.shape),
        method=method.name,
    )
