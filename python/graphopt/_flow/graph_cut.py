"""The segmentation of an image by a minimum cut."""

from __future__ import annotations

from typing import Any

from graphopt import _core
from graphopt._base.checks import as_count
from graphopt._base.control import ProgressOption, controlled
from graphopt._flow.keywords import DEFAULTS
from graphopt._flow.results import Labeling, warn_if_unsettled
from graphopt._inputs.capacities import as_flow_solver
from graphopt._inputs.grids import neighbor_count
from graphopt._inputs.images import as_estimable, as_seeded_image, as_spacing


def graph_cut(
    image: Any,
    seeds: Any,
    *,
    beta: float | None = None,
    spacing: Any = None,
    channel_axis: int | None = None,
    neighbors: int | None = None,
    region_weight: float | None = None,
    max_iter: int = DEFAULTS["max_iter"],
    solver: str = "auto",
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> Labeling:
    """Segment an image along the cheapest boundary between its seeds (Boykov and Jolly, 2001).

    A boundary costs the weights of `image_graph` that it cuts, and each pixel pays a region term.
    Two labels are solved exactly, and more by expansion moves.

    Parameters
    ----------
    image : array
        Grey or multichannel, 2-D or 3-D.
    beta : float, optional
        The contrast parameter, in the weight ``exp(-beta * difference**2)``. By default it is
        estimated between the seeds, or with a `region_weight` from the whole image.
    region_weight : float, optional
        Each pixel pays this times its negative log-likelihood under a histogram of its label's
        seeds; 0 leaves only the boundary's cost. By default the region term also has the random
        walker's probabilities, which keep the cut from closing around the seeds.
    max_iter : int
        The most cycles of expansion moves.

    Returns
    -------
    Labeling
        In the seeds' own values. Pixels left out keep their seed, and a region that no seed can
        reach gets 0, with a warning.

    Raises
    ------
    ValueError
        If `seeds` has no label, or does not fit the image.

    See Also
    --------
    segment : Also learns each label's appearance.
    random_walker : Gives probabilities.

    References
    ----------
    Boykov and Jolly (2001).

    Examples
    --------
    >>> import graphopt as go
    >>> go.graph_cut([[0.1, 0.2, 0.8, 0.9]], [[3, 0, 0, 7]]).labels
    array([[3, 3, 7, 7]])
    """
    values, marks = as_seeded_image(image, seeds, channel_axis, spacing)
    with controlled(n_threads, progress) as control:
        (labels, energy, n_iter, converged), used_beta, unreached = _core.graph_cut(
            values,
            marks.numbered,
            as_spacing(spacing),
            neighbor_count(neighbors),
            as_estimable(beta),
            as_estimable(region_weight, "region_weight"),
            as_count(max_iter, "max_iter"),
            as_flow_solver(solver),
            control,
        )
    return warn_if_unsettled(
        Labeling(marks.restore(labels, unreached), energy, n_iter, converged, used_beta)
    )
