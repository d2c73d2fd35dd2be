"""How much a learnt network changes when its rows are drawn again."""

from __future__ import annotations

import inspect
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from graphopt._base.checks import Floats, as_choice, as_count, as_generator, as_number
from graphopt._base.control import ProgressOption, listening
from graphopt._base.errors import UnboundedError, holding_warnings, warn
from graphopt._base.jobs import Jobs
from graphopt._base.result import data_frame
from graphopt._networks.learn.learn_network import learn_network
from graphopt._networks.learn.recipe import Recipe, read_arguments
from graphopt._networks.observations import Source
from graphopt._networks.results.network import Network
from graphopt._networks.results.pair_table import PairTable

# The correlation-stability coefficient, as Epskamp, Borsboom and Fried (2018) define it.
_DROPPED_SHARES = np.linspace(0.05, 0.75, 10)
_LEAST_CORRELATION, _CERTAINTY = 0.7, 0.95

_MOST_BATCHES = 50


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Bootstrap(PairTable):
    """A network, and how it varies over resamples of its rows.

    Attributes
    ----------
    network : Network
        The fit to all the rows.
    estimate, frequency, lower, upper : (p, p) ndarray
    strengths : (resamples, p) ndarray
        Each node's strength, the sum of its weights' magnitudes, in each resample.
    strength_correlations : dict
        For each share of the rows that was dropped, the correlation of each such fit's strengths
        with the whole sample's.
    n_resamples : int
        How many could be fitted.
    level, names, n_variables, dropped
        As in `EdgeTests`.
    """

    network: Network
    strengths: Floats
    strength_correlations: dict[float, Floats]

    @property
    def n_resamples(self) -> int:
        return len(self.strengths)

    @cached_property
    def estimate(self) -> Floats:
        """The weights of `network`."""
        return self._square("estimate", diagonal=0, unlisted=0)

    @cached_property
    def frequency(self) -> Floats:
        """The share of resamples in which each pair is an edge."""
        return self._square("frequency", diagonal=0, unlisted=0)

    @cached_property
    def lower(self) -> Floats:
        """Where each weight's percentile interval begins. An absent edge weighs 0."""
        return self._square("lower", diagonal=0, unlisted=0)

    @cached_property
    def upper(self) -> Floats:
        """Where each interval ends."""
        return self._square("upper", diagonal=0, unlisted=0)

    @property
    def strength_stability(self) -> float | None:
        """The share of rows that can be dropped while strengths still correlate at 0.7, in 95% of
        subsets (Epskamp, Borsboom and Fried, 2018). Above 0.5 is good, and below 0.25 poor."""
        stable = 0.0
        for share, correlations in self.strength_correlations.items():
            if np.mean(correlations >= _LEAST_CORRELATION) < _CERTAINTY:
                break
            stable = share
        return stable if self.strength_correlations else None

    def to_frame(self, what: str = "edges") -> Any:
        """Tabulate the result by name.

        Parameters
        ----------
        what : {"edges", "nodes"}
            "edges" lists the pairs that were ever chosen, the most frequent first. "nodes" has
            each one's ``strength``, with its interval.

        Returns
        -------
        pandas.DataFrame
        """
        if as_choice(what, "what", ("edges", "nodes")) == "edges":
            columns = self._columns
            return self._frame(np.lexsort((-np.abs(columns["estimate"]), -columns["frequency"])))
        lower, upper = np.quantile(self.strengths, _tails(self.level), axis=0)
        strength = _strengths(_edges_of(self.network), self.n_variables)
        return data_frame(
            {"strength": strength, "lower": lower, "upper": upper}, self._labels, "node"
        )

    def _summary(self) -> dict[str, object]:
        return {
            "method": self.network.method,
            "variables": self.n_variables,
            "resamples": self.n_resamples,
            "strength_stability": self.strength_stability,
        }


class _Edges(NamedTuple):
    places: Any  # first * variables + second
    weights: Floats


class _Draw(NamedTuple):
    seed: int
    dropped_share: float  # 0 draws with replacement


def _tails(level: float) -> list[float]:
    return [(1 - level) / 2, (1 + level) / 2]


def _edges_of(network: Network) -> _Edges:
    upper = sparse.triu(network._weights, k=1, format="coo")
    return _Edges(upper.row.astype(np.int64) * network.n_variables + upper.col, upper.data)


def _strengths(edges: _Edges, size: int) -> Floats:
    ends = np.concatenate(np.divmod(edges.places, size))
    return np.bincount(ends, np.tile(np.abs(edges.weights), 2), size).astype(float)


def _fit_draws(shared: tuple[Source, Recipe, int | None], draws: list[_Draw]) -> list[Any]:
    """For each, its edges or None, and what went wrong."""
    source, recipe, n_threads = shared
    count, outcomes = len(source.values), []
    for seed, share in draws:
        rng = np.random.default_rng(seed)
        rows = np.sort(rng.choice(count, round(count * (1 - share)), replace=share == 0))
        with holding_warnings() as held:
            try:
                edges = _edges_of(recipe.fit(source.on_rows(rows), rng, Jobs(None, n_threads)))
            except (UnboundedError, ValueError) as error:
                edges, held = None, [(str(error), UserWarning)]
        outcomes.append((edges, held[:1]))
    return outcomes


def _fitted(outcomes: list[Any]) -> list[_Edges]:
    """One warning stands for those of all the resamples."""
    for failed, fate in (
        (True, "could not be fitted, and are left out"),
        (False, "gave a warning"),
    ):
        notes = Counter(held[0] for edges, held in outcomes if held and (edges is None) == failed)
        if notes:
            message, category = notes.most_common(1)[0][0]
            summary = f"{notes.total()} of {len(outcomes)} resamples {fate}. For example: {message}"
            if failed and notes.total() == len(outcomes):
                raise ValueError(summary)
            warn(summary, category)
    return [edges for edges, _ in outcomes if edges is not None]


def _edge_columns(whole: _Edges, fits: list[_Edges], level: float) -> tuple[Any, dict[str, Floats]]:
    everything = [whole, *fits]
    places, pair = np.unique(np.concatenate([e.places for e in everything]), return_inverse=True)
    fit = np.repeat(np.arange(len(everything)), [len(e.places) for e in everything])
    weights = sparse.csr_array(
        (np.concatenate([e.weights for e in everything]), (pair, fit)),
        (len(places), len(everything)),
    )
    columns = np.empty((4, len(places)))
    step = 1 + 4_000_000 // len(everything)  # pairs that are dense at once
    for first in range(0, len(places), step):
        block = weights[first : first + step].toarray()
        interval = np.quantile(block[:, 1:], _tails(level), axis=1)
        columns[:, first : first + step] = (
            block[:, 0],
            np.mean(block[:, 1:] != 0, axis=1),
            *interval,
        )
    return places, dict(zip(("estimate", "frequency", "lower", "upper"), columns, strict=True))


def _agreement(whole: Floats, edges: _Edges | None) -> float:
    """Strengths that cannot be had, or that do not vary, agree with nothing."""
    part = np.zeros(len(whole)) if edges is None else _strengths(edges, len(whole))
    return float(np.corrcoef(whole, part)[0, 1]) if min(whole.std(), part.std()) > 1e-12 else 0.0


def bootstrap_network(
    data: Any,
    *,
    n_resamples: int = 1000,
    level: float = 0.95,
    n_subsets: int | None = None,
    random_state: Any = 0,
    n_jobs: int | None = None,
    n_threads: int | None = None,
    progress: ProgressOption = None,
    **as_learn_network: Any,
) -> Bootstrap:
    """Learn a network again and again from resampled rows, to see how much it varies.

    Each resample repeats the whole method, with its choice of alpha. The intervals describe that
    method's weights, which a penalty shrinks, so they are no test of an edge: `edge_tests` is.

    Parameters
    ----------
    data : (n, p) array or table
    n_resamples : int
        How many times to draw n rows with replacement.
    level : float
        Of the intervals.
    n_subsets : int, optional
        How many more fits drop from 5% to 75% of the rows, for the stability of node strength.
        The default is `n_resamples`, and 0 skips them.
    random_state : int, Generator or None
    n_jobs : int, optional
        Run the resamples through joblib, or on Dask as its backend. The answer is the same.
    n_threads, progress, **as_learn_network
        As in `learn_network`, such as ``method`` or ``correlation``.

    Returns
    -------
    Bootstrap

    Examples
    --------
    >>> import graphopt as go
    >>> data = go.datasets.sample(go.datasets.band_precision(6), 500)
    >>> result = go.bootstrap_network(data, n_resamples=50, method="stepwise")
    >>> float(result.frequency[0, 1])
    1.0
    """
    n_resamples = as_count(n_resamples, "n_resamples", 2)
    n_subsets = n_resamples if n_subsets is None else as_count(n_subsets, "n_subsets", 0)
    if not 0 < as_number(level, "level") < 1:
        raise ValueError(f"level must lie between 0 and 1, but is {level}")
    if data is None or as_learn_network.get("cov") is not None:
        raise ValueError("the bootstrap resamples rows, so it needs data, and not cov")
    arguments = inspect.signature(learn_network).bind(data, **as_learn_network)
    arguments.apply_defaults()
    source, recipe = read_arguments(arguments.arguments)
    rng = as_generator(random_state)
    with listening(progress) as listener:
        jobs = Jobs(n_jobs, n_threads, listener)
        network = recipe.fit(source, rng, Jobs(None, n_threads))
        shares = [0.0] * n_resamples + np.resize(_DROPPED_SHARES, n_subsets).round(3).tolist()
        draws = list(map(_Draw, rng.integers(2**63, size=len(shares)).tolist(), shares))
        step = -(-len(draws) // _MOST_BATCHES)
        batches = [draws[first : first + step] for first in range(0, len(draws), step)]
        shared = (source, replace(recipe, keeps_path=False), n_threads)
        outcomes = [
            one for batch in jobs.map("batches", _fit_draws, shared, batches) for one in batch
        ]

    fits, whole = _fitted(outcomes[:n_resamples]), _edges_of(network)
    places, columns = _edge_columns(whole, fits, level)
    first, second = np.divmod(places, source.size)
    strengths = _strengths(whole, source.size)
    agreements: dict[float, list[float]] = {}
    for share, (edges, _) in zip(shares[n_resamples:], outcomes[n_resamples:], strict=True):
        agreements.setdefault(share, []).append(_agreement(strengths, edges))
    return Bootstrap(
        n_variables=source.size,
        level=float(level),
        names=source.names,
        dropped=source.dropped,
        network=network,
        strengths=np.array([_strengths(edges, source.size) for edges in fits]),
        strength_correlations={share: np.array(found) for share, found in agreements.items()},
        _first=first.astype(np.int32),
        _second=second.astype(np.int32),
        _columns=columns,
    )
