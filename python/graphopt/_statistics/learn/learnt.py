"""Runs a method, and presents what the library learnt as a `Network` with its warnings."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.checks import from_parts
from graphopt._base.control import drawing
from graphopt._base.errors import warn
from graphopt._base.jobs import running
from graphopt._base.messages import worded
from graphopt._data.assumptions import broken_assumptions, warn_of
from graphopt._data.observations import DataOptions, Source
from graphopt._precision.results.advice import warn_unless_converged
from graphopt._precision.results.latent import latent_from
from graphopt._precision.results.network import Network, Selection, network_from, rescaled, units_of
from graphopt._precision.results.summaries import settings_of
from graphopt._statistics.keywords import DEFAULTS
from graphopt._statistics.learn.options import learn_options


class Learning:
    """What every call that learns networks from some tables does around its own step."""

    def __init__(self, keywords: Mapping[str, Any], *sources: Source) -> None:
        self.keywords, self.sources = keywords, sources
        self.options = learn_options(keywords, sources[0])
        self._is_searching = self.options.criterion != _core.Criterion.given

    @classmethod
    def of_rows(cls, data: Any, keywords: Mapping[str, Any]) -> Learning:
        if data is None:
            raise ValueError("this rearranges rows, so it needs data")
        return cls(keywords, DataOptions.of(keywords).read(data))

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        return broken_assumptions(*(source.observations for source in self.sources))

    @contextmanager
    def running(self) -> Iterator[_core.LearnOptions]:
        options, given = self.options, self.keywords.get
        if self._is_searching:  # before the search, which false edges can make long
            warn_of(self.cautions)
        with (
            running(given("n_jobs"), given("n_threads"), given("progress")) as options.control,
            drawing(given("random_state", DEFAULTS["random_state"])) as options.random,
        ):
            yield options

    def networks(self, *learnt: _core.LearnedNetwork) -> tuple[Network, ...]:
        found = [
            present(one, source, self.options)
            for one, source in zip(learnt, self.sources, strict=True)
        ]
        if not self._is_searching:
            if not any(network.n_edges for network in found):  # and so there is no false one
                return tuple(found)
            warn_of(self.cautions)
        return tuple(replace(network, cautions=self.cautions) for network in found)


def learn(source: Source, keywords: Mapping[str, Any]) -> Network:
    learning = Learning(keywords, source)
    with learning.running() as options:
        learnt = _core.learn_network(source.observations, options)
    return learning.networks(learnt)[0]


def warn_of_failures(
    found: _core.Bootstrap | _core.NetworkCheck | _core.PermutationTest, count: int, what: str
) -> None:
    if found.n_failed:
        warn(
            f"{found.n_failed} of {count} {what} could not be fitted, and are left out. "
            f"For example: {found.failure}",
            UserWarning,
        )


def present(learnt: _core.LearnedNetwork, source: Source, options: _core.LearnOptions) -> Network:
    if learnt.latent is not None:
        network = _of_latent(learnt.latent, options)
    elif learnt.isee is not None:
        network = _of_isee(learnt.network, learnt.isee, options)
    else:
        network = _of_path(learnt, source, options)
    _warn_of_caveats(learnt, network, options)
    warn_unless_converged(network, variances=source.scales**2, solver=options.solver)
    weights = learnt.penalty_weights
    return replace(
        rescaled(network, source.units(learnt.summary), source.names),
        dropped=source.dropped,
        n_samples=source.n_samples,
        model=source.model(learnt.summary),
        _settings=settings_of(options),
        penalty_weights=weights.copy() if weights.size else None,
    )


def _of_path(learnt: _core.LearnedNetwork, source: Source, options: _core.LearnOptions) -> Network:
    units = units_of(source.units(learnt.summary))
    path = tuple(
        network_from(step, options.method.name, source.names, units) for step in learnt.path
    )
    alphas, frequency = np.array([step.alpha for step in path]), learnt.frequency
    selection = Selection(
        options.criterion.name, alphas, np.array(learnt.scores), learnt.chosen, path
    )
    return network_from(
        learnt.network,
        options.method.name,
        None,
        selection=selection if path else None,
        frequency=None if frequency is None else from_parts(frequency),
    )


def _of_isee(
    fit: _core.NetworkFit, found: _core.IseeResult, options: _core.LearnOptions
) -> Network:
    tried, risks, selection = found.thresholds[::-1], found.risks[::-1], None
    if tried and options.criterion != _core.Criterion.n_edges:
        selection = Selection(
            "errors", np.array(tried), np.array(risks), tried.index(found.threshold), ()
        )
    return network_from(
        fit,
        "isee",
        None,
        selection=selection,
        innovated=found.innovated if found.innovated.size else None,
        threshold=found.threshold,
    )


def _of_latent(chosen: _core.ChosenLatent, options: _core.LearnOptions) -> Network:
    """Its selection shows the alphas that were tried at the chosen rank penalty."""
    best = chosen.choice
    network = latent_from(chosen.fit, best.alpha, best.second, None)
    along = {trial.alpha: trial.score for trial in chosen.trials if trial.second == best.second}
    if len(along) < 2:
        return network
    alphas = sorted(along, reverse=True)
    scores = np.array([along[alpha] for alpha in alphas])
    selection = Selection(
        options.criterion.name, np.array(alphas), scores, alphas.index(best.alpha), ()
    )
    return replace(network, selection=selection)


def _warn_of_caveats(
    learnt: _core.LearnedNetwork, network: Network, options: _core.LearnOptions
) -> None:
    if thin := learnt.thin_pairs:
        warn(f"{thin} pairs of columns share too few rows, and count as uncorrelated", UserWarning)
    if learnt.ridge:
        warn(
            "some joined variables are collinear, as a repeated column is, or their estimated "
            "correlations contradict each other, so the likelihood has no maximum. The fit adds "
            f"{learnt.ridge:g} of each variance; drop any repeats, and check for rows in "
            "other units",
            UserWarning,
        )
    if learnt.misses_edge_count:
        warn(
            worded(
                "the nearest to `n_edges={}` that was found is {}", options.n_edges, network.n_edges
            ),
            UserWarning,
        )
    if learnt.at_end:
        which, beyond = ("least", "smaller") if learnt.at_end < 0 else ("largest", "larger")
        remedy = "try another criterion"
        if options.alphas:
            remedy = worded("add {} values to `alphas`", beyond)
        elif options.min_ratio is not None and learnt.at_end < 0:
            remedy = worded("lower `min_ratio`")
        warn(
            f"the chosen alpha, {network.alpha:.3g}, is the {which} that could be tried, and "
            f"at that end of the path a {beyond} one might do better; " + remedy,
            UserWarning,
        )
