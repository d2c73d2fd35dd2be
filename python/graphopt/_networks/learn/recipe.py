"""`learn_network`'s arguments, checked once so that they can be applied to any rows."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.checks import SparseParts, as_choice, as_flag, from_parts, to_parts
from graphopt._base.control import controlled
from graphopt._base.errors import warn
from graphopt._base.jobs import Jobs
from graphopt._base.stopping import stopped
from graphopt._inputs.pairs import as_pair_set
from graphopt._networks.learn.fan_out import by_resamples
from graphopt._networks.learn.methods import METHODS
from graphopt._networks.learn.selection import Choice
from graphopt._networks.learn.tile_screen import TileScreen
from graphopt._networks.observations import Source
from graphopt._networks.results.advice import warn_unless_converged
from graphopt._networks.results.network import Network, Selection, network_from, rescaled
from graphopt._networks.solvers.covariance import Covariance

_OF_THE_SOURCE = (
    "data",
    "cov",
    "n_samples",
    "correlation",
    "standardize",
    "names",
    "missing",
    "constant",
)
_OF_THE_SOLVER = ("tol", "max_iter", "solver", "route", "penalize_diagonal")


def _check_pairing(
    name: str, choice: Choice, source: Source, has_knowledge: bool, refit: bool
) -> None:
    method, criterion = METHODS[name], choice.criterion
    is_refused = method.criteria is not None and criterion not in method.criteria
    has_grid = choice.alphas is not None or choice.min_ratio is not None
    refusals = {
        f"{method.no_alpha}, so leave alpha and n_edges out, and min_ratio": method.no_alpha
        and (is_refused or choice.min_ratio is not None),
        f"{name!r} takes a number, 'ebic' or 'bic' for alpha, and no n_edges, alphas, min_ratio, "
        "score or refit": not method.takes_grid
        and (is_refused or has_grid or refit or choice.score != "refit"),
        f"alpha='banerjee' is a guarantee about the graphical lasso, not about {name!r}; "
        "use 'ebic'": criterion == "banerjee" and name != "glasso",
        f"{name!r} with correlation {source.kind!r} is free of units, so standardize must be "
        "True": not source.standardize and (not method.has_units or source.kind != "pearson"),
        f"{name!r} takes no allowed or required edges; use 'glasso', 'stepwise', 'reweighted' or "
        "'neighborhood'": has_knowledge and not method.takes_knowledge,
    }
    for message, applies in refusals.items():
        if applies:
            raise ValueError(message)


def _refitted(network: Network, source: Source, settings: dict[str, Any], jobs: Jobs) -> Network:
    with controlled(jobs.n_threads, jobs.listener) as control:
        edges = to_parts(network.adjacency, "the edges")
        fields = _core.fit_on_graph(source.values, edges, {**settings, "control": control})
    fit = network_from(fields, network.method, None)
    return replace(
        network,
        gap=fit.gap,
        **stopped(network.stop_reason, fit.stop_reason),
        _precision=fit.precision,
        _scores=None,
        _trace_and_penalty=fit._trace_and_penalty,
    )


@dataclass(frozen=True)
class Recipe:
    method: str
    choice: Choice
    options: dict[str, Any]
    allowed: SparseParts | None
    required: SparseParts | None
    refit: bool
    keeps_path: bool = True

    @property
    def has_knowledge(self) -> bool:
        return self.allowed is not None or self.required is not None

    def _settings(self, source: Source, rng: np.random.Generator) -> dict[str, Any]:
        solving = {k: v for k, v in self.options.items() if k in _OF_THE_SOLVER}
        return {
            **Covariance(source.values, source.names).settings(
                None, **{"tol": 1e-6, "max_iter": None, **solving}
            ),
            **source.settings(),
            **METHODS[self.method].settings(self.options, source.size),
            **self.choice.settings(source, rng),
            "allowed": self.allowed,
            "required": self.required,
            "refit": False,
            "solve_resamples": None,
            "screen": None,
        }

    def _by_library(self, source: Source, settings: dict[str, Any], jobs: Jobs) -> Network:
        name, choice = self.method, self.choice
        sender = None if jobs.n_jobs is None else by_resamples(source, settings, jobs)
        with controlled(jobs.n_threads, jobs.listener) as control:
            learnt = source.learn({**settings, "solve_resamples": sender, "control": control})
        network = network_from(learnt["network"], name, None)
        if thin := learnt["thin_pairs"]:
            warn(
                f"{thin} pairs of columns share too few rows, and count as uncorrelated",
                UserWarning,
            )
        if learnt["ridge"]:
            warn(
                "some joined variables are collinear, as a repeated column is, so their "
                f"likelihood has no maximum. The fit adds {learnt['ridge']:g} of each variance; "
                "drop the repeats",
                UserWarning,
            )
        choice.warn_of(network, learnt["at_end"])
        if not (learnt["path"] and self.keeps_path):
            return network
        path = tuple(
            rescaled(network_from(step, name, None), source.units, source.names)
            for step in learnt["path"]
        )
        alphas = np.array([step.alpha for step in path])
        return replace(
            network,
            selection=Selection(
                choice.criterion, alphas, np.array(learnt["scores"]), learnt["chosen"], path
            ),
            frequency=from_parts(learnt["frequency"]) if choice.criterion == "stars" else None,
        )

    def fit(self, source: Source, rng: np.random.Generator, jobs: Jobs) -> Network:
        entry, settings, network = METHODS[self.method], self._settings(source, rng), None
        if jobs.n_jobs and source.is_tiled:
            settings["screen"] = TileScreen(source, jobs)
        is_one_fit = self.choice.criterion in ("given", "banerjee") and not self.has_knowledge
        if entry.learn is not None:
            network = entry.learn(source, self.options, self.choice, settings, rng, jobs)
            self.choice.warn_of(network, 0)
        elif entry.spread and jobs.n_jobs and is_one_fit:
            network = entry.spread(self.method, source, settings, jobs)
        if network is None:
            network = self._by_library(source, {**settings, "refit": self.refit}, jobs)
        elif self.refit:
            network = _refitted(network, source, settings, jobs)
        warn_unless_converged(network, variances=source.scales**2, solver=settings["solver"])
        return replace(rescaled(network, source.units, source.names), dropped=source.dropped)


def read_arguments(given: dict[str, Any]) -> tuple[Source, Recipe]:
    """From all of `learn_network`'s arguments by name."""
    method, options = as_choice(given["method"], "method", METHODS), given["options"]
    for name in options.keys() - METHODS[method].options:
        raise TypeError(
            f"method {method!r} has no option {name!r}; it takes "
            f"{', '.join(METHODS[method].options)}"
        )
    source = Source.of(*(given[name] for name in _OF_THE_SOURCE))
    choice = Choice(*(given[field.name] for field in fields(Choice)))
    refit = as_flag(given["refit"], "refit")
    knowledge = {name: given[name] for name in ("allowed", "required")}
    _check_pairing(
        method, choice, source, any(pairs is not None for pairs in knowledge.values()), refit
    )
    allowed, required = (
        as_pair_set(pairs, source.names, source.size, name) for name, pairs in knowledge.items()
    )
    return source, Recipe(method, choice, options, allowed, required, refit)
