"""Single cuts against exact arithmetic."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from scipy import sparse

import graphopt as go
from exact import CutProblem, arcs_of, is_near, rational
from extreme_cases import (
    GRIDS,
    SOLVERS,
    Generator,
    Numbers,
    binary_unit,
    flat,
    graph_pairs,
    graph_size,
    grid_pairs,
    pick,
)

ROUNDING = 1e-11  # of the flow, as the manual states


def is_refused(solve: Callable[[], Any]) -> bool:
    try:
        solve()
    except ValueError as error:
        return "infinite" in str(error)
    return False


def check_cut(problem: CutProblem, solve: Callable[[], Any], is_exact: bool) -> str:
    """solve() gives the flow and the source's side."""
    best = problem.smallest_cut()
    if best is None:
        assert is_refused(solve), "every cut is infinite, but one was returned"
        return "refused"
    flow, side = solve()
    least, share = problem.capacity(best), 0 if is_exact else ROUNDING
    assert is_near(flow, least, [least], share), f"the flow is {flow}, not {float(least)}"
    assert is_near(problem.capacity(side), least, [least], share), "the cut is not a minimum"
    assert not is_exact or list(side) == best, "the cut is not the smallest"
    return "solved"


def check_units(solve: Callable[[float], go.Cut], rng: Generator) -> None:
    unit = binary_unit(rng)
    plain, scaled = solve(1), solve(unit)
    assert np.array_equal(plain.source_side, scaled.source_side), "the unit changes the cut"
    assert np.array_equal(plain.flow * unit, scaled.flow), "the unit changes the flow"


def check_flows(cut: go.Cut, pairs: np.ndarray, given: list[np.ndarray]) -> None:
    """`given` has the capacities of the source, the sink, the edges and their reverses."""
    flows = cut.flows
    edges = flat(flows.edges) if isinstance(flows.edges, tuple) else flows.edges
    taken, passed = flows.source.ravel(), flows.sink.ravel()
    for flow, capacity in zip([taken, passed, edges, -edges], given, strict=True):
        assert (flow <= capacity).all(), "a flow exceeds its capacity"
    assert min(taken.min(initial=0), passed.min(initial=0)) >= 0, "a terminal's flow is negative"
    left = rational(taken) - rational(passed)
    np.subtract.at(left, pairs[:, 0], rational(edges))
    np.add.at(left, pairs[:, 1], rational(edges))
    value = rational(cut.flow)
    assert is_near(sum(abs(left)), 0, [value], ROUNDING), "the flow is not conserved"
    assert is_near(sum(rational(taken)), value, [value], ROUNDING), "the flow has another value"


def _check_max_flow(matrix: np.ndarray, numbers: Numbers, rng: Generator) -> str:
    """The last two nodes are the source and the sink."""
    size = len(matrix) - 2
    given = pick(rng, [np.asarray, sparse.csr_array])
    options: dict[str, Any] = {
        "solver": pick(rng, ("auto", *SOLVERS)),
        "return_flows": rng.random() < 0.3,
    }
    source, sink = np.zeros((2, size + 2))
    source[size] = sink[size + 1] = np.inf
    pairs = np.argwhere(matrix)
    arcs = arcs_of(pairs, matrix[matrix > 0], np.zeros(len(pairs)))

    def solve(unit: float) -> go.Cut:
        return go.max_flow(given(matrix * unit), size, size + 1, n_threads=1, **options)

    def flow_and_side() -> tuple[Any, Any]:
        cut = solve(1)
        if cut.flows is not None:
            flows = cut.flows.toarray()
            assert (flows >= 0).all() and (flows <= matrix).all(), "a flow exceeds its capacity"
            used = np.argwhere(flows)
            left = rational(np.r_[np.zeros(size), cut.flow, -cut.flow])
            np.subtract.at(left, used[:, 0], rational(flows[flows > 0]))
            np.add.at(left, used[:, 1], rational(flows[flows > 0]))
            assert is_near(sum(abs(left)), 0, [cut.flow], ROUNDING), "the flow is not conserved"
        check_units(solve, rng)
        return cut.flow, cut.source_side

    problem = CutProblem(rational(source), rational(sink), arcs)
    return check_cut(problem, flow_and_side, numbers.is_exact)


def max_flow(rng: Generator) -> str:
    numbers, size = Numbers.of(rng), graph_size(rng)
    matrix = np.zeros((size + 2, size + 2))
    tails, heads = rng.permutation(size + 2)[graph_pairs(rng, size + 2)].T
    matrix[tails, heads], matrix[heads, tails] = numbers.capacities((2, len(tails)))
    if rng.random() < 0.7:
        matrix[size, :size], matrix[:size, size + 1] = numbers.capacities((2, size), 0.5, 2)
    return _check_max_flow(matrix, numbers, rng)


def short_cuts(rng: Generator) -> str:
    """Graphs that are large or dense enough for the presolves and the hand-over."""
    numbers = Numbers.of(rng)
    kind = pick(rng, ["closure", "closure", "ties", "ties", "dense", "chain"])
    size = {"dense": 56, "chain": 1010}.get(kind, 260)
    matrix = np.zeros((size + 2, size + 2))
    tails = np.repeat(np.arange(size), 2)
    heads = np.minimum(tails + rng.integers(1, 6, len(tails)), size - 1)
    ends = numbers.finite((2, size), {"closure": 0.6, "ties": 0.95, "dense": 0.5}.get(kind, 0))
    if kind == "chain":
        ends[0, 3:] = ends[1, :-3] = 0
    ample = pick(rng, [np.inf, 128 * ends.max(), 2.0**20 * ends.max()])
    if kind == "dense":
        matrix[:size, :size] = numbers.capacities((size, size), 0.02, 30)
    elif kind == "closure":
        matrix[tails, heads] = ample
    else:
        matrix[tails, heads] = numbers.capacities(len(tails), 0)
        matrix[heads, tails] = numbers.capacities(len(tails), pick(rng, [0, 1]), np.inf)
    if kind == "ties":
        tied = rng.random(len(tails)) < 0.4
        matrix[tails[tied], heads[tied]] = matrix[heads[tied], tails[tied]] = ample
    np.fill_diagonal(matrix, 0)
    matrix[size, :size], matrix[:size, size + 1] = ends
    return _check_max_flow(matrix, numbers, rng)


def flow_network(rng: Generator) -> str:
    """Each solve but the first starts from the flow that the one before left."""
    numbers, size, unit = Numbers.of(rng), graph_size(rng), binary_unit(rng)
    pairs = graph_pairs(rng, size)
    given = [*numbers.capacities((2, size), 0.4, 3), *numbers.capacities((2, len(pairs)))]
    networks = {scale: go.FlowNetwork(size, dtype="float64") for scale in (1, unit)}
    for network in networks.values():
        network.add_edges(pairs[:, 0], pairs[:, 1], 0.0)
    options: dict[str, Any] = {"n_threads": 1}

    def flow_and_side() -> tuple[Any, Any]:
        cuts = {scale: network.solve(**options) for scale, network in networks.items()}
        assert np.array_equal(cuts[1].source_side, cuts[unit].source_side), "the unit matters"
        if options["return_flows"]:
            check_flows(cuts[1], pairs, given)
        return cuts[1].flow, cuts[1].source_side

    for _ in range(5):
        for scale, network in networks.items():
            network.set_terminals(source=given[0] * scale, sink=given[1] * scale)
            network.set_edges(capacity=given[2] * scale, reverse=given[3] * scale)
        options |= {"solver": pick(rng, SOLVERS), "return_flows": rng.random() < 0.2}
        problem = CutProblem(rational(given[0]), rational(given[1]), arcs_of(pairs, *given[2:]))
        outcome = check_cut(problem, flow_and_side, numbers.is_exact)
        if outcome == "refused":
            assert is_refused(networks[unit].solve), "the unit hides a contradiction"
        for values in given:
            edited = rng.random(len(values)) < 0.2
            values[edited] = numbers.capacities(edited.sum(), 0.3, 2)
    return outcome


def grid_cut(rng: Generator) -> str:
    """One grid or a batch. One in fifty is a closure that is large enough for its short cut."""
    numbers, is_closure = Numbers.of(rng), rng.random() < 0.02
    shape = (8, 33) if is_closure else pick(rng, [*GRIDS, (0, 3)])
    steps = go.grid_offsets(len(shape), 3 ** len(shape) - 1 if rng.random() < 0.3 else None)
    families = grid_pairs(shape, steps)
    pairs, lead = flat(families).reshape(-1, 2), pick(rng, [(), (), (2,)])
    source, sink = numbers.capacities((2, *lead, *shape), 0.4, 100 if is_closure else 4)
    forward, backward = (
        [numbers.capacities(lead + family.shape[:-1]) for family in families] for _ in range(2)
    )
    if is_closure:
        forward, backward = ([np.full_like(one, c) for one in forward] for c in (np.inf, 0))
    options: dict[str, Any] = {
        "solver": pick(rng, SOLVERS),
        "return_flows": not lead and rng.random() < 0.3,
    }

    def solve(unit: float) -> go.Cut:
        edges, reverse = ([unit * one for one in both] for both in (forward, backward))
        layout: dict[str, Any] = {"reverse": reverse, "offsets": steps, "batch": bool(lead)}
        return go.grid_cut(unit * source, unit * sink, edges, n_threads=1, **layout, **options)

    grids = {
        k: [source[k].ravel(), sink[k].ravel()]
        + [flat([one[k] for one in both]) for both in (forward, backward)]
        for k in np.ndindex(lead)
    }
    problems = {
        k: CutProblem(rational(given[0]), rational(given[1]), arcs_of(pairs, *given[2:]))
        for k, given in grids.items()
    }
    if is_refused(lambda: solve(1)):
        assert any(one.smallest_cut() is None for one in problems.values()), "refused in vain"
        return "refused"
    cut = solve(1)
    for k, problem in problems.items():
        answer = np.asarray(cut.flow)[k], cut.source_side[k].ravel()
        check_cut(problem, partial(tuple, answer), numbers.is_exact)
    if options["return_flows"]:
        check_flows(cut, pairs, grids[()])
    check_units(solve, rng)
    return "solved"


def _submodular_tables(numbers: Numbers, count: int, is_signed: bool) -> Any:
    tables = (numbers.signed if is_signed else numbers.finite)((count, 2, 2))
    for table in tables:
        own = rational(table)
        if own[0, 0] + own[1, 1] > own[0, 1] + own[1, 0]:
            table[:] = table[::-1].copy()
        if numbers.rng.random() < numbers.infinite_share:
            table[pick(numbers.rng, [(0, 1), (1, 0), 0, 1, (..., 0), (..., 1)])] = np.inf
    return tables


def minimize_binary(rng: Generator) -> str:
    numbers, size, is_signed = Numbers.of(rng), int(rng.integers(7)), rng.random() < 0.3
    pairs, unit = rng.permuted(graph_pairs(rng, size), axis=1), binary_unit(rng)
    unary = numbers.signed((size, 2)) if is_signed else numbers.capacities((size, 2), rarity=2)
    tables, solver = _submodular_tables(numbers, len(pairs), is_signed), pick(rng, SOLVERS)
    costs = [*rational(unary), *rational(tables)]

    def solve(unit: float = 1) -> go.Labeling:
        return go.minimize_binary(unit * unary, pairs, unit * tables, solver=solver, n_threads=1)

    def terms(x: Any) -> list[Any]:
        states = [*x, *((x[i], x[j]) for i, j in pairs.tolist())]
        return [cost[state] for cost, state in zip(costs, states, strict=True)]

    best = min(product([0, 1], repeat=size), key=lambda x: (sum(terms(x)), sum(x)))
    least = sum(terms(best))
    if least == math.inf:
        assert is_refused(solve), "every labelling is forbidden, but one was returned"
        return "refused"
    found, scaled = solve(), solve(unit)
    paid, share = terms(found.labels.astype(int).tolist()), 0 if numbers.is_exact else ROUNDING
    above_floors = least - sum(cost.min() for cost in costs)
    assert is_near(sum(paid), least, [above_floors], share), "the energy is not the least"
    assert is_near(found.energy, sum(paid), paid, share), "the energy is not that of the labels"
    assert not numbers.is_exact or tuple(found.labels) == best, "there are too many ones"
    assert np.array_equal(found.labels, scaled.labels), "the unit changes the labels"
    return "solved"


def coupled_edges(numbers: Numbers) -> tuple[np.ndarray, list[Any], list[Any]]:
    """Scores among four nodes, couplings, and those as arcs between the six possible edges."""
    edges = list(zip(*np.triu_indices(4, 1), strict=True))
    scores = np.triu(numbers.signed((4, 4)), 1)
    pairs = graph_pairs(numbers.rng, len(edges))
    prices = numbers.capacities(len(pairs))
    coupling = [(edges[a], edges[b], price) for (a, b), price in zip(pairs, prices, strict=True)]
    return scores + scores.T, coupling, arcs_of(pairs, prices, prices)


def select_edges(rng: Generator) -> str:
    numbers, unit, upper = Numbers.of(rng), binary_unit(rng), np.triu_indices(4, 1)
    scores, coupling, arcs = coupled_edges(numbers)
    limits = numbers.capacities((4, 4), rarity=2) * rng.choice([-1, 1], (4, 4))
    limits = np.triu(limits, 1) + np.triu(limits, 1).T
    gains, solver = rational(scores[upper]) - rational(limits[upper]), pick(rng, SOLVERS)
    problem = CutProblem(np.maximum(gains, 0), np.maximum(-gains, 0), arcs)

    def kept(unit: float) -> list[bool]:
        prices = [(a, b, price * unit) for a, b, price in coupling]
        found = go.select_edges(scores * unit, limits * unit, coupling=prices, solver=solver)
        edges = {(edge.source, edge.target) for edge in found.edges()}
        return [pair in edges for pair in zip(*upper, strict=True)]

    def loss_and_side() -> tuple[Any, Any]:
        side = kept(1)
        assert side == kept(unit), "the unit changes the edges"
        return problem.capacity(side), side

    return check_cut(problem, loss_and_side, numbers.is_exact)


FAMILIES = {
    family.__name__: family
    for family in (max_flow, short_cuts, flow_network, grid_cut, minimize_binary, select_edges)
}
