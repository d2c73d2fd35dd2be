"""What the page says of each kind of result."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import singledispatch
from typing import Any

from graphopt._precision.results import summaries
from graphopt._precision.results.joint import JointNetworks
from graphopt._precision.results.network import Network
from graphopt._statistics.inference.ranking import Ranking
from graphopt._statistics.results.bootstrap import Bootstrap
from graphopt._statistics.results.comparison import Comparison
from graphopt._statistics.results.lagged import LaggedNetwork
from graphopt._statistics.results.network_check import NetworkCheck
from graphopt._statistics.results.tested_pairs import EdgeTests
from graphopt.plot._canvas import as_network

_LEAST_STABILITY = 0.25  # Epskamp, Borsboom and Fried (2018)
_Check = tuple[bool, str]  # whether it passes, and what it found


@dataclass(frozen=True)
class Contents:
    panels: dict[str, Network]  # by their captions
    edges: dict[str, Any]  # columns, the first rows of which matter most
    nodes: dict[str, Any]
    summary: str
    checks: list[_Check] = field(default_factory=list)
    lacks_control: bool = True  # which check_network could add
    more_tables: dict[str, dict[str, Any]] = field(default_factory=dict)


def _cautions(cautions: tuple[str, ...]) -> list[_Check]:
    return [(False, f"{text[0].upper()}{text[1:]}.") for text in cautions]


def _checks_of(network: Network) -> list[_Check]:
    solved = summaries.of_solution(network.gap, network.converged)
    return [(network.converged, solved)] * bool(solved) + _cautions(network.cautions)


@singledispatch
def contents_of(result: Any, groups: Any) -> Contents:
    raise TypeError(
        "result must be a network, a ranking, or what edge_tests, compare_networks, "
        f"bootstrap_network or check_network returns, but is a {type(result).__name__}"
    )


@contents_of.register
def _(result: Network, groups: Any) -> Contents:
    nodes = result._node_measures(groups)
    return Contents({"": result}, result._edge_table(), nodes, result.summary(), _checks_of(result))


@contents_of.register
def _(result: Ranking, groups: Any) -> Contents:
    return contents_of(as_network(result), groups)


@contents_of.register
def _(result: NetworkCheck, groups: Any) -> Contents:
    plain = contents_of(result.network, groups)
    return replace(with_check(plain, result), edges=result._edge_table(), summary=result.summary())


@contents_of.register
def _(result: Bootstrap, groups: Any) -> Contents:
    plain, stability = contents_of(result.network, groups), result.strength_stability
    _, lower, upper = result._intervals("strength", None)
    checks = plain.checks
    if stability is not None:
        text = f"Node strength has a correlation-stability coefficient of {stability:.2f}."
        checks = [*checks, (stability >= _LEAST_STABILITY, text)]
    return replace(
        plain,
        edges=result._edge_table(),
        nodes={**plain.nodes, "strength_lower": lower, "strength_upper": upper},
        summary=result.summary(),
        checks=checks,
    )


@contents_of.register
def _(result: EdgeTests, groups: Any) -> Contents:
    network = result.network()
    return Contents(
        {"Edges at a false discovery rate of 5%": network},
        result._edge_table(),
        network._node_measures(groups),
        result.summary(),
        _cautions(result.cautions),
    )


@contents_of.register
def _(result: Comparison, groups: Any) -> Contents:
    names = result.conditions
    what = f"{names[0]} less {names[1]}" if len(names) == 2 else "largest less least"
    changes = result.network()
    panels = {f"Group {name}": one for name, one in zip(names, result.networks or (), strict=False)}
    panels[f"Differences at a false discovery rate of 5%: {what}"] = changes
    nodes = (
        {"differing_edges": changes._node_measures(measures="degree")["degree"]}
        if result.networks is None
        else result._node_tests("strength", groups)
    )
    solved = [check for one in result.networks or () for check in _checks_of(one) if not check[0]]
    checks = list(dict.fromkeys(solved + _cautions(result.cautions)))
    return Contents(
        panels, result._edge_table(), nodes, result.summary(), checks, lacks_control=False
    )


@contents_of.register
def _(result: JointNetworks, groups: Any) -> Contents:
    panels = {str(name): one for name, one in zip(result.conditions, result.networks, strict=True)}
    nodes = {
        f"strength in {name}": one._node_measures(measures="strength")["strength"]
        for name, one in panels.items()
    }
    checks = _checks_of(result.networks[0])
    return Contents(
        panels, result._edge_table("edges"), nodes, result.summary(), checks, lacks_control=False
    )


@contents_of.register
def _(result: LaggedNetwork, groups: Any) -> Contents:
    residuals = result.contemporaneous
    panels: dict[str, Network] = {
        f"Temporal, lag {lag}": result._arrows(lag) for lag in range(1, result.lags + 1)
    }
    return Contents(
        {**panels, "Contemporaneous": residuals},
        result._edge_table(),
        {**result._node_table(), **residuals._node_measures(groups, ["strength", "community"])},
        result.summary(),
        list(dict.fromkeys(_checks_of(residuals) + _cautions(result.cautions))),
        lacks_control=False,
        more_tables={"Contemporaneous": residuals._edge_table()},
    )


def with_check(contents: Contents, check: NetworkCheck) -> Contents:
    return replace(contents, checks=contents.checks + check._verdicts(), lacks_control=False)
