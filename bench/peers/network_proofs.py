"""The gaps of the precision models, the prior's prox and the lasso, in exact arithmetic.

A gap is false if any rival lies further below the answer. The rivals are tighter solutions of the
same problem in plain units, and the answer after steps along single entries.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import combinations, pairwise
from typing import Any

import numpy as np

import graphopt as go
from exact import Number, inverse, is_near, log, logdet, rational
from extreme_cases import Generator, binary_unit, decimal_unit, graph_pairs, pick

SOLVERS = ("glasso", "pglasso", "box_qp", "projected_gradient", "admm", "alm", "interior_point")
MOST_ITERATIONS = 300
TIGHT = {"tol": 1e-13, "max_iter": MOST_ITERATIONS, "n_threads": 1}


def _correlations(rng: Generator, size: int) -> Any:
    """Of few rows or many, along a graph, with twins, or none at all."""
    rows = rng.normal(size=(pick(rng, [2, size + 1, 30, 30]), size))
    for i, j in graph_pairs(rng, size):
        rows[:, j] += pick(rng, [*rng.normal(size=4), 10 ** rng.uniform(0, 6)]) * rows[:, i]
        rows[:, j] /= abs(rows[:, j]).max()
    unit_columns = rows / np.linalg.norm(rows, axis=0)
    upper = np.triu(unit_columns.T @ unit_columns, 1) * (rng.random() < 0.97)
    return upper + upper.T + np.eye(size)


@dataclass
class Setting:
    """Covariances are `unit` times `shape` times correlations."""

    rng: Generator
    size: int
    unit: float
    shape: np.ndarray
    options: dict[str, Any]

    @classmethod
    def of(cls, rng: Generator, least: int = 1) -> Setting:
        size, decades = int(rng.integers(least, 7)), pick(rng, [0, 0, 0.3, 2, 10])
        deviations = 10 ** rng.uniform(-decades, decades, size)
        limit = pick(rng, [2, *5 * [MOST_ITERATIONS]])
        options = {"tol": pick(rng, [1e-3, 1e-6, 1e-6, 1e-10]), "max_iter": limit, "n_threads": 1}
        return cls(rng, size, decimal_unit(rng), np.outer(deviations, deviations), options)

    def cov(self) -> Any:
        return _correlations(self.rng, self.size) * self.shape

    def penalty(self, may_be_infinite: bool = True) -> float:
        rng = self.rng
        usual = rng.uniform(0.02, 0.6) * rng.choice(self.shape.ravel())
        rare = [0, 10 ** rng.uniform(-20, 20), np.inf if may_be_infinite else 1]
        return float(usual if rng.random() < 0.7 else pick(rng, rare))


def _paid(prices: Any, sizes: Any) -> Number:
    """An infinite price is a constraint, and costs nothing where it is kept."""
    both = np.broadcast(prices, sizes)
    return sum(price * abs(size) for price, size in both if size != 0)


def _loss(cov: np.ndarray, precision: np.ndarray) -> Number:
    return (cov * precision).sum() - logdet(precision)


def _off_diagonal(matrix: np.ndarray) -> np.ndarray:
    return matrix[~np.eye(len(matrix), dtype=bool)]


def _exact_precision(network: Any) -> Any:
    return rational(network.precision.toarray())


def _steps(cov: np.ndarray, precision: np.ndarray, rng: Generator) -> Iterator[np.ndarray]:
    """The likelihood's own best value for a diagonal entry, and a shrunken entry off it."""
    if logdet(precision) == -math.inf:
        return
    i, j = rng.integers(len(cov), size=2)
    moved = precision.copy()
    moved[i, i] += rational(float(1 / cov[i, i] - 1 / inverse(precision)[i, i]))
    yield moved
    moved = precision.copy()
    moved[i, j] = moved[j, i] = precision[i, j] * Fraction(1023, 1024)
    yield moved


def _attempt(solve: Callable[[], Any]) -> Any:
    """None if the problem is refused as unbounded."""
    try:
        return solve()
    except go.UnboundedError:
        return None


def check_gap(found: Any, value: Number, rivals: list[Number], size: int, tol: float) -> str:
    assert value < math.inf, "the answer is not feasible"
    assert found.gap >= 0, f"the gap is {found.gap}"
    excess = (value - min(rivals, default=value)) / size
    assert excess <= found.gap, f"a rival is {float(excess):.3g} lower, but the gap is {found.gap}"
    assert not found.converged or found.gap <= tol, "it converged, but the gap exceeds tol"
    return "solved" if found.converged else "says that it fell short"


def check_model(
    setting: Setting,
    solve: Callable[..., Any],
    objective: Callable[[Any], Number],
    point: Callable[[Any], Any] = _exact_precision,
    steps: Callable[[Any], Any] = lambda point: (),
    is_bounded: bool = False,
) -> str:
    """solve(unit, **options) has a point that falls with the unit, and so would `objective`'s."""
    unit, options = setting.unit, setting.options
    found = _attempt(partial(solve, unit, **options))
    if found is None:
        assert not is_bounded, "a problem that has a minimum was refused"
        return "refused"
    own, tight = point(found), _attempt(partial(solve, 1, **TIGHT))
    rivals = [*steps(own), *([] if tight is None else [point(tight) / rational(unit)])]
    value = objective(own)
    outcome = check_gap(found, value, [*map(objective, rivals)], setting.size, options["tol"])
    if found.converged:
        slack = setting.size * options["tol"] + 1e-9 * abs(float(value))
        assert is_near(found.objective, value, [slack], 1), "the objective is not the answer's"
    factor = binary_unit(setting.rng) ** 2
    scaled = _attempt(partial(solve, unit * factor, **options))
    assert scaled is not None or not is_bounded, "the unit decides whether there is an answer"
    if scaled is not None:
        excess = (objective(point(scaled) * rational(factor)) - value) / setting.size
        assert -found.gap <= excess <= scaled.gap, "the unit changes the answer"
    return outcome


def _is_well_posed(cov: np.ndarray) -> bool:
    deviations = np.sqrt(np.diag(cov))
    return bool(np.linalg.eigvalsh(cov / np.outer(deviations, deviations))[0] > 1e-6)


def _gap_from_answer(cov: np.ndarray, alpha: np.ndarray, precision: np.ndarray) -> Number:
    """As the manual tells a user to find it."""
    clipped = np.minimum(np.maximum(inverse(precision) - cov, -alpha), alpha)
    snapped = np.where(precision > 0, alpha, np.where(precision < 0, -alpha, clipped))
    np.fill_diagonal(clipped, alpha.diagonal())
    dual = max(logdet(cov + clipped), logdet(cov + snapped)) + len(cov)
    return (_loss(cov, precision) + _paid(alpha, precision) - dual) / len(cov)


def _check_lasso(setting: Setting, cov: np.ndarray, alpha: Any, solve: Callable[..., Any]) -> str:
    """`alpha` is a matrix."""
    exact_cov, prices = rational(cov * setting.unit), rational(alpha * setting.unit)
    is_well_posed = _is_well_posed(cov)
    outcome = check_model(
        setting,
        solve,
        lambda x: _loss(exact_cov, x) + _paid(prices, x),
        steps=lambda x: _steps(exact_cov, x, setting.rng),
        is_bounded=is_well_posed,
    )
    if outcome == "solved" and is_well_posed:
        found = solve(setting.unit, **setting.options)
        gap = _gap_from_answer(exact_cov, prices, _exact_precision(found))
        assert gap <= 1.01 * found.gap, f"the answer proves {float(gap):.3g}, not {found.gap}"
    return outcome


def _lasso(rng: Generator, solver: str = "auto", route: str = "auto") -> str:
    setting = Setting.of(rng)
    cov, size, on_diagonal = setting.cov(), setting.size, rng.random() < 0.2
    mask = np.ones((size, size), bool) if on_diagonal else ~np.eye(size, dtype=bool)
    alpha: Any = setting.penalty(not on_diagonal)
    if is_matrix := rng.random() < 0.5:
        alpha = rng.uniform(0.02, 0.6, (size, size)) * setting.shape
        alpha *= 10 ** (pick(rng, [0, 20]) * rng.uniform(-1, 1, (size, size)))
        alpha[rng.random((size, size)) < 0.1] = 0
        alpha[np.triu(rng.random((size, size)) < 0.2, 1)] = np.inf
        alpha = np.where(mask, np.triu(alpha) + np.triu(alpha, 1).T, 0)

    def solve(unit: float, **options: Any) -> go.Network:
        options |= {"penalize_diagonal": on_diagonal and not is_matrix}
        if options["tol"] != TIGHT["tol"]:
            options |= {"solver": solver, "route": route}
        return go.graphical_lasso(cov * unit, alpha * unit, **options)

    try:
        return _check_lasso(setting, cov, np.where(mask, alpha, 0), solve)
    except ValueError as error:
        if "the sparse route does not suit" not in str(error):
            raise
        return "says that the route does not suit"


def lasso_path(rng: Generator) -> str:
    setting = Setting.of(rng)
    cov, solver = setting.cov(), pick(rng, ["auto", "auto", "auto", *SOLVERS])
    alphas, chosen = np.sort([setting.penalty() for _ in range(4)])[::-1], rng.integers(4)

    def solve(unit: float, **options: Any) -> go.Network:
        return go.graphical_lasso_path(cov * unit, alphas * unit, solver=solver, **options)[chosen]

    return _check_lasso(setting, cov, np.where(np.eye(len(cov)), 0, alphas[chosen]), solve)


def lasso_groups(rng: Generator) -> str:
    setting = Setting.of(rng)
    cov, alpha, groups = setting.cov(), setting.penalty(), rng.integers(3, size=setting.size)
    exact_cov, price = rational(cov * setting.unit), rational(alpha * setting.unit)

    def objective(x: np.ndarray) -> Number:
        sizes = []
        for a, b in np.ndindex(3, 3):
            block = abs(x[np.ix_(groups == a, groups == b)])
            sizes += [*_off_diagonal(block)] if a == b else [block.size * block.max(initial=0)]
        return _loss(exact_cov, x) + _paid(price, sum(sizes))

    def solve(unit: float, **options: Any) -> go.Network:
        return go.graphical_lasso(cov * unit, alpha * unit, groups=groups, **options)

    steps = partial(_steps, exact_cov, rng=rng)
    return check_model(setting, solve, objective, steps=steps, is_bounded=_is_well_posed(cov))


def lasso_budget(rng: Generator) -> str:
    setting = Setting.of(rng)
    cov = setting.cov()
    with np.errstate(divide="ignore"):
        budget = 1 / np.float64(setting.penalty())
    exact_cov, limit = rational(cov * setting.unit), rational(budget / setting.unit)

    def objective(x: np.ndarray) -> Number:
        return _loss(exact_cov, x) if sum(abs(_off_diagonal(x))) <= limit else math.inf

    def solve(unit: float, **options: Any) -> go.Network:
        return go.graphical_lasso(cov * unit, budget=budget / unit, **options)

    steps = partial(_steps, exact_cov, rng=rng)
    return check_model(setting, solve, objective, steps=steps, is_bounded=_is_well_posed(cov))


def quadratic(rng: Generator) -> str:
    setting = Setting.of(rng)
    cov, alpha, on_diagonal = setting.cov(), setting.penalty(), bool(rng.random() < 0.3)
    exact_cov, price = rational(cov * setting.unit), rational(alpha * setting.unit)

    def objective(x: np.ndarray) -> Number:
        error = x @ exact_cov - rational(np.eye(len(x)))
        return (error * error.T).sum() + _paid(price, x if on_diagonal else _off_diagonal(x))

    def solve(unit: float, **options: Any) -> go.Network:
        options |= {"penalize_diagonal": on_diagonal}
        return go.quadratic_graphical_lasso(cov * unit, alpha * unit, **options)

    try:
        return check_model(setting, solve, objective, steps=lambda x: [inverse(exact_cov), 0 * x])
    except ValueError as error:
        assert "singular" in str(error) and not _is_well_posed(cov), str(error)
        return "refused"


def _root(square: Fraction) -> Fraction:
    """To 200 bits."""
    return Fraction(
        math.isqrt(square.numerator * square.denominator << 400), square.denominator << 200
    )


def joint(rng: Generator) -> str:
    setting, count = Setting.of(rng), int(rng.integers(1, 4))
    covs = np.array(
        [setting.cov() * 10 ** (pick(rng, [0, 0, 3]) * rng.normal()) for _ in range(count)]
    )
    weights = 10 ** (pick(rng, [0, 0, 1, 20]) * rng.uniform(-1, 1, count))
    alpha, coupling = (setting.penalty() * rng.choice(weights) for _ in range(2))
    penalty = pick(rng, ["group", "fused", "fused_all"])
    exact_covs = rational(covs * setting.unit)
    prices = rational(np.array([alpha, coupling]) * setting.unit)

    def objective(xs: np.ndarray) -> Number:
        entries = np.array([_off_diagonal(x) for x in xs])
        if penalty == "group":
            tie = sum(map(_root, (entries**2).sum(axis=0)))
        else:
            pairs = pairwise(entries) if penalty == "fused" else combinations(entries, 2)
            tie = sum(sum(abs(a - b)) for a, b in pairs)
        losses = sum(rational(weights) * [*map(_loss, exact_covs, xs)])
        return losses + _paid(prices, np.array([abs(entries).sum(), tie], object))

    def solve(unit: float, **options: Any) -> go.JointNetworks:
        options |= {"penalty": penalty, "weights": weights}
        return go.joint_graphical_lasso(covs * unit, alpha * unit, coupling * unit, **options)

    return check_model(
        setting,
        solve,
        objective,
        lambda found: np.array([_exact_precision(network) for network in found.networks]),
        lambda xs: [np.array([x, *xs[1:]]) for x in _steps(exact_covs[0], xs[0], rng)],
        all(map(_is_well_posed, covs)),
    )


def latent(rng: Generator) -> str:
    setting = Setting.of(rng)
    cov, alpha, rank_penalty = setting.cov(), setting.penalty(), setting.penalty()
    exact_cov = rational(cov * setting.unit)
    prices = rational(np.array([alpha, rank_penalty]) * setting.unit)

    def point(found: go.LatentNetwork) -> np.ndarray:
        loadings = rational(found.loadings)
        return np.array([_exact_precision(found), loadings @ loadings.T])

    def objective(parts: np.ndarray) -> Number:
        sizes = np.array([sum(abs(_off_diagonal(parts[0]))), parts[1].trace()], object)
        return _loss(exact_cov, parts[0] - parts[1]) + _paid(prices, sizes)

    def steps(parts: np.ndarray) -> list[np.ndarray]:
        moved = _steps(exact_cov, parts[0] - parts[1], rng)
        return [np.array([x + parts[1], parts[1]]) for x in moved]

    def solve(unit: float, **options: Any) -> go.LatentNetwork:
        return go.latent_graphical_lasso(cov * unit, alpha * unit, rank_penalty * unit, **options)

    return check_model(setting, solve, objective, point, steps, _is_well_posed(cov))


def _degree_penalty(x: np.ndarray, weights: np.ndarray) -> Number:
    rows = abs(_off_diagonal(x)).reshape(len(x), max(len(x) - 1, 0))
    return _paid(weights, np.sort(rows, axis=1)[:, ::-1])


def scale_free(rng: Generator) -> str:
    setting = Setting.of(rng)
    cov, alpha, solver = setting.cov(), setting.penalty(), pick(rng, ["auto", "auto", "admm"])
    prior: dict[str, Any] = {
        "prior": pick(rng, ["sqrt", "log", "geometric"]),
        "beta": pick(rng, [0, 0.5]),
    }
    exact_cov, price = rational(cov * setting.unit), rational(alpha * setting.unit)
    weights = rational(go.degree_weights(setting.size, **prior))

    def solve(unit: float, **options: Any) -> go.Network:
        return go.scale_free(cov * unit, alpha * unit, solver=solver, **prior, **options)

    return check_model(
        setting,
        solve,
        lambda x: _loss(exact_cov, x) + _paid(price, _degree_penalty(x, weights)),
        steps=partial(_steps, exact_cov, rng=rng),
        is_bounded=_is_well_posed(cov),
    )


def reweighted(rng: Generator) -> str:
    """It has no gap, but claims an objective that never rises, and a round that gains nothing."""
    setting = Setting.of(rng)
    cov, unit, size, tol = setting.cov(), setting.unit, setting.size, setting.options["tol"]
    epsilon = 1 / rng.choice(setting.shape.ravel())
    alpha = setting.penalty(False) * epsilon

    def solve(unit: float) -> go.Network:
        return go.reweighted_l1(cov * unit, alpha, epsilon=epsilon / unit, **setting.options)

    if (found := _attempt(partial(solve, unit))) is None:
        assert not _is_well_posed(cov), "a problem that has a minimum was refused"
        return "refused"

    def objective(x: np.ndarray) -> Number:
        price, offset = rational(alpha), rational(epsilon / unit)
        logs = sum(log(sum(abs(row)) - abs(row[k]) + offset) for k, row in enumerate(x))
        return _loss(rational(cov * unit), x) + price * logs + price / offset * x.trace()

    value = objective(_exact_precision(found))
    assert value < math.inf, "the answer is not positive definite"
    assert (np.diff(found.history.objective) <= 0).all(), "the objective rose"
    if not found.converged:
        return "says that it fell short"
    slack = size * tol + 1e-9 * abs(float(value))
    assert is_near(found.objective, value, [slack], 1), "the objective is not the answer's"
    factor = binary_unit(rng) ** 2
    scaled = objective(_exact_precision(solve(unit * factor)) * rational(factor))
    assert abs(scaled - value) <= 20 * size * tol, "the unit changes the answer"
    return "solved"


def degree_prox(rng: Generator) -> str:
    size, unit = int(rng.integers(1, 7)), decimal_unit(rng)
    method, decades = pick(rng, ["dual", "dual", "mnp", "subgradient"]), pick(rng, [0, 0, 2, 20])
    upper = np.triu(
        rng.normal(size=(size, size)) * 10 ** rng.uniform(-decades, decades, (size,) * 2)
    )
    z = unit * (upper + np.triu(upper, 1).T)
    weights = unit * np.sort(rng.random(size - 1) * 10 ** rng.uniform(-decades, decades, size - 1))
    weights = weights[::-1] * (np.arange(size - 1) < pick(rng, [1, size, size]))
    weights[: pick(rng, [0, 0, 0, 0, 1])] *= 1e40

    def solve(factor: float = 1, **options: Any) -> Any:
        options.setdefault("method", method)
        return go.degree_prox(
            z * factor, weights * factor, max_iter=MOST_ITERATIONS, n_threads=1, **options
        )

    def objective(x: np.ndarray) -> Number:
        error = rational(x) - rational(z)
        return (error**2).sum() / 2 + _degree_penalty(rational(x), rational(weights))

    x, history = solve(history=True)
    value, rivals = objective(x), [solve(method="dual", tol=1e-16), z, np.diag(np.diag(z))]
    gap = history.gap[-1] if len(history.gap) else 0
    assert value < math.inf, "the answer is not feasible"
    assert value - min(map(objective, rivals)) <= gap, "the gap is no bound"
    factor = binary_unit(rng)
    assert np.array_equal(solve(factor, history=True)[0], x * factor), "the unit matters"
    return "solved"


def _table(rng: Generator, count: int, size: int) -> tuple[np.ndarray, np.ndarray]:
    """In plain units, and with a unit for each column."""
    plain = rng.normal(size=(count, size))
    for i, j in graph_pairs(rng, size):
        plain[:, j] += pick(rng, [0.5, -1, 30]) * plain[:, i] / plain[:, i].std()
    return plain, plain * decimal_unit(rng) * 10 ** rng.uniform(-20, 20, size)


def learn_network(rng: Generator) -> str:
    """No method sees a column's unit, and the lasso's gap holds for the table as it was given."""
    size, count = int(rng.integers(2, 7)), pick(rng, [8, 30])
    data, units = _table(rng, count, size)[1], np.array([binary_unit(rng) for _ in range(size)])
    method = pick(rng, [*3 * ["glasso"], "stepwise", "scale_free", "reweighted", "latent"])
    options: dict[str, Any] = {"method": method, "n_threads": 1}
    if method != "stepwise":
        options |= {"alpha": pick(rng, ["ebic", rng.uniform(0.02, 0.6)]), "n_alphas": 5}
    found: Any
    found, scaled = (go.learn_network(one, **options) for one in (data, data * units))
    precision = found.precision.toarray()
    assert np.array_equal(precision, scaled.precision.toarray() * np.outer(units, units)), (
        "units matter"
    )
    if method == "glasso" and found.converged and found.penalty_weights is None:
        centred = rational(data) - rational(data).sum(axis=0) / count
        cov = centred.T @ centred / count
        deviations = np.array([*map(_root, cov.diagonal())])
        alpha = rational(found.alpha * (1 - np.eye(size))) * np.outer(deviations, deviations)
        gap = _gap_from_answer(cov, alpha, rational(precision))
        # The correlations are rounded before the problem is posed.
        assert gap <= 1.01 * found.gap + 1e-24, f"the answer proves {float(gap)}, not {found.gap}"
    return "solved" if found.converged else "says that it fell short"


def regressions(rng: Generator) -> str:
    """Each lasso meets its optimality conditions, and neither it nor ISEE sees a column's unit."""
    size, count = int(rng.integers(2, 10)), pick(rng, [5, 5, 8, 30])
    plain, data = _table(rng, count, size)
    alpha = pick(rng, [*rng.uniform(0.01, 0.6, 4), 10 ** rng.uniform(-20, 20), 0, np.inf])
    found: Any = go.neighborhood_selection(data, alpha, n_threads=1)
    standard, b = (plain - plain.mean(axis=0)) / plain.std(axis=0), found.coefficients.toarray()
    slopes = (standard - standard @ b.T).T @ standard / count
    misses = np.where(b != 0, abs(slopes - alpha * np.sign(b)), abs(slopes) - alpha)
    assert not found.converged or _off_diagonal(misses).max() <= 1e-7, "a lasso is not solved"
    units = np.array([binary_unit(rng) for _ in range(size)])
    first, second = (go.isee(one, n_threads=1).precision.toarray() for one in (data, data * units))
    assert np.array_equal(first, second * np.outer(units, units)), "the units change ISEE"
    return "solved" if found.converged else "says that it fell short"


FAMILIES: dict[str, Callable[[Generator], str]] = {
    "lasso": _lasso,
    **{f"lasso_{solver}": partial(_lasso, solver=solver) for solver in SOLVERS},
    "lasso_sparse_route": partial(_lasso, route="sparse"),
    **{
        family.__name__: family
        for family in (
            lasso_path,
            lasso_groups,
            lasso_budget,
            quadratic,
            joint,
            latent,
            scale_free,
            reweighted,
            degree_prox,
            learn_network,
            regressions,
        )
    },
}
