"""Runs a recipe, and presents what the library learnt as a `Network` with its warnings."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.checks import from_parts
from graphopt._base.control import ProgressOption, drawing
from graphopt._base.errors import warn
from graphopt._base.jobs import running
from graphopt._data.assumptions import broken_assumptions, warn_of
from graphopt._data.observations import DataOptions, Source
from graphopt._precision.results.advice import warn_unless_converged
from graphopt._precision.results.latent import latent_from
from graphopt._precision.results.network import Network, Selection, network_from, rescaled, units_of
from graphopt._statistics.learn.recipe import Recipe


@dataclass(frozen=True)
class Learning:
    """One recipe for some tables: what every call that learns networks does around its own step."""

    sources: list[Source]
    recipe: Recipe

    @classmethod
    def of_rows(cls, data: Any, arguments: dict[str, Any], purpose: str) -> Learning:
        """From `learn_network`'s arguments, for a call that needs the rows."""
        rest = dict(arguments)
        if data is None or rest.pop("cov", None) is not None:
            raise ValueError(f"{purpose}, so it needs data, and not cov")
        source = DataOptions.taken_from(rest).read(data, None, rest.pop("n_samples", None))
        return cls([source], Recipe.of(rest))

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        return broken_assumptions(*(source.observations for source in self.sources))

    @contextmanager
    def options(
        self, random_state: Any, n_jobs: int | None, n_threads: int | None, progress: ProgressOption
    ) -> Iterator[_core.LearnOptions]:
        options = self.recipe.for_source(self.sources[0])
        if isinstance(self.recipe.alpha, str):  # before the search, which false edges can make long
            warn_of(self.cautions)
        with (
            running(n_jobs, n_threads, progress) as options.control,
            drawing(random_state) as options.random,
        ):
            yield options

    def networks(self, *learnt: _core.LearnedNetwork) -> tuple[Network, ...]:
        found = [
            present(one, source, self.recipe)
            for one, source in zip(learnt, self.sources, strict=True)
        ]
        if not isinstance(self.recipe.alpha, str):
            if not any(network.n_edges for network in found):  # and so there is no false one
                return tuple(found)
            warn_of(self.cautions)
        return tuple(replace(network, cautions=self.cautions) for network in found)


def learn(
    source: Source,
    recipe: Recipe,
    random_state: Any,
    n_jobs: int | None,
    n_threads: int | None,
    progress: ProgressOption,
) -> Network:
    learning = Learning([source], recipe)
    with learning.options(random_state, n_jobs, n_threads, progress) as options:
        learnt = _core.learn_network(source.observations, options)
    return learning.networks(learnt)[0]


def warn_of_failures(found: Any, count: int, what: str) -> None:
    if found.n_failed:
        warn(
            f"{found.n_failed} of {count} {what} could not be fitted, and are left out. "
            f"For example: {found.failure}",
            UserWarning,
        )


def present(learnt: _core.LearnedNetwork, source: Source, recipe: Recipe) -> Network:
    if learnt.latent is not None:
        network = _of_latent(learnt.latent, recipe)
    elif learnt.isee is not None:
        network = _of_isee(learnt.network, learnt.isee, recipe)
    else:
        network = _of_path(learnt, source, recipe)
    _warn_of_caveats(learnt, network, recipe)
    solver = recipe.options.get("solver", "auto")
    warn_unless_converged(network, variances=source.scales**2, solver=solver)
    weights = learnt.penalty_weights
    return replace(
        rescaled(network, source.units(learnt.summary), source.names),
        dropped=source.dropped,
        n_samples=source.n_samples,
        model=source.model(learnt.summary),
        _settings=recipe.settings,
        penalty_weights=weights.copy() if weights.size else None,
    )


def _of_path(learnt: _core.LearnedNetwork, source: Source, recipe: Recipe) -> Network:
    units = units_of(source.units(learnt.summary))
    path = tuple(network_from(step, recipe.method, source.names, units) for step in learnt.path)
    alphas, frequency = np.array([step.alpha for step in path]), learnt.frequency
    selection = Selection(recipe.criterion, alphas, np.array(learnt.scores), learnt.chosen, path)
    return network_from(
        learnt.network,
        recipe.method,
        None,
        selection=selection if path else None,
        frequency=None if frequency is None else from_parts(frequency),
    )


def _of_isee(fit: _core.NetworkFit, found: _core.IseeResult, recipe: Recipe) -> Network:
    tried, risks, selection = found.thresholds[::-1], found.risks[::-1], None
    if tried and recipe.n_edges is None:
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


def _of_latent(chosen: _core.ChosenLatent, recipe: Recipe) -> Network:
    """Its selection shows the alphas that were tried at the chosen rank penalty."""
    best = chosen.choice
    network = latent_from(chosen.fit, best.alpha, best.second, None)
    along = {trial.alpha: trial.score for trial in chosen.trials if trial.second == best.second}
    if len(along) < 2:
        return network
    alphas = sorted(along, reverse=True)
    scores = np.array([along[alpha] for alpha in alphas])
    selection = Selection(recipe.criterion, np.array(alphas), scores, alphas.index(best.alpha), ())
    return replace(network, selection=selection)


def _warn_of_caveats(learnt: _core.LearnedNetwork, network: Network, recipe: Recipe) -> None:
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
            f"the nearest to n_edges={recipe.n_edges} that was found is {network.n_edges}",
            UserWarning,
        )
    if learnt.at_end:
        which, beyond = ("least", "smaller") if learnt.at_end < 0 else ("largest", "larger")
        remedy = "try another criterion"
        if recipe.alphas is not None:
            remedy = f"add {beyond} values to alphas"
        elif recipe.min_ratio is not None and learnt.at_end < 0:
            remedy = "lower min_ratio"
        warn(
            f"the chosen alpha, {network.alpha:.3g}, is the {which} that could be tried, and "
            f"at that end of the path a {beyond} one might do better; {remedy}",
            UserWarning,
        )
