import itertools

import anndata
import cvxpy as cp
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csgraph

import graphopt as go
from condition_cases import changing_precisions, tables_of
from convex import REFERENCE_ERROR, minimum
from covariances import correlation, seeds
from referee import joint_objective

PENALTIES = ["group", "fused", "fused_all"]
each_penalty = pytest.mark.parametrize("penalty", PENALTIES)


def dense(result):
    return np.array([network.precision.toarray() for network in result.networks])


def by_cvxpy(covs, alpha, coupling, penalty, weights):
    size, count = len(covs[0]), len(covs)
    xs = [cp.Variable((size, size), symmetric=True) for _ in covs]
    off = cp.vstack([x[np.triu_indices(size, 1)] for x in xs])
    pairs = (
        itertools.pairwise(range(count))
        if penalty == "fused"
        else itertools.combinations(range(count), 2)
    )
    tie = (
        cp.sum(cp.norm(off, axis=0))
        if penalty == "group"
        else sum(cp.norm1(off[a] - off[b]) for a, b in pairs)
    )
    losses = (
        w * (cp.trace(s @ x) - cp.log_det(x)) for w, s, x in zip(weights, covs, xs, strict=True)
    )
    return minimum(sum(losses) + 2 * alpha * cp.sum(cp.abs(off)) + 2 * coupling * tie), [
        x.value for x in xs
    ]


@each_penalty
@settings(max_examples=settings().max_examples // 6)
@given(
    st.integers(2, 6),
    st.integers(2, 4),
    st.integers(3, 30),
    st.floats(0.03, 0.4),
    st.floats(0.01, 0.5),
    seeds,
)
def test_it_agrees_with_cvxpy(penalty, size, count, rows, alpha, coupling, seed):
    rng = np.random.default_rng(seed)
    scales, weights = rng.uniform(0.5, 2, (count, size)), rng.uniform(0.5, 2, count)
    covs = [correlation(rows, size, seed + k) * np.outer(s, s) for k, s in enumerate(scales)]
    found = go.joint_graphical_lasso(covs, alpha, coupling, penalty=penalty, weights=weights)
    best, precisions = by_cvxpy(covs, alpha, coupling, penalty, weights)
    assert -REFERENCE_ERROR < found.objective - best <= size * found.gap + REFERENCE_ERROR
    np.testing.assert_allclose(dense(found), precisions, atol=2e-2, rtol=2e-2)


@given(
    st.sampled_from(PENALTIES),
    st.integers(2, 20),
    st.integers(3, 40),
    st.floats(0.02, 0.6),
    st.floats(0, 1.5),
    seeds,
)
def test_the_gap_bounds_the_error_at_any_stop_and_in_any_units(
    penalty, size, rows, alpha, spread, seed
):
    scale = 10 ** np.random.default_rng(seed).uniform(-spread, spread, size)
    covs = [correlation(rows, size, seed + k) * np.outer(scale, scale) for k in range(3)]
    final = go.joint_graphical_lasso(covs, alpha, alpha / 2, penalty=penalty)
    rough = go.joint_graphical_lasso(covs, alpha, alpha / 2, penalty=penalty, tol=0.1)
    for found in (final, rough):
        assert found.objective == pytest.approx(
            joint_objective(covs, alpha, alpha / 2, penalty, dense(found)), abs=1e-5
        )
    assert rough.objective - final.objective <= size * rough.gap + 1e-9
    assert final.gap <= 1e-6


@pytest.mark.parametrize("penalty", PENALTIES[1:])
def test_fused_values_are_exactly_equal_and_a_strong_tie_pools_the_data(penalty):
    covs = [correlation(40, 12, k, 1) for k in range(5)]
    steps = np.abs(
        np.diff(dense(go.joint_graphical_lasso(covs, 0.1, 0.03, penalty=penalty)), axis=0)
    )
    assert np.all((steps == 0) | (steps > 1e-9))
    pooled = go.joint_graphical_lasso(covs, 0.1, np.inf, penalty=penalty, tol=1e-10)
    assert pooled.differing_edges() == []
    np.testing.assert_allclose(
        dense(pooled)[3],
        go.graphical_lasso(np.mean(covs, 0), 0.1, tol=1e-10).precision.toarray(),
        atol=1e-4,
    )


@each_penalty
def test_without_coupling_the_conditions_are_separate(penalty):
    covs = [correlation(30, 10, k) for k in range(3)]
    apart = sum(go.graphical_lasso(cov, 0.1).objective for cov in covs)
    for coupling in (0, 1e-12):
        assert go.joint_graphical_lasso(
            covs, 0.1, coupling, penalty=penalty
        ).objective == pytest.approx(apart, abs=1e-4)


@each_penalty
def test_components_split_exactly_and_a_start_changes_only_the_time(penalty):
    covs = [correlation(25, 9, k, 0.3) for k in range(3)]
    found = go.joint_graphical_lasso(covs, 0.35, 0.03, penalty=penalty)
    assert 1 < csgraph.connected_components(np.abs(dense(found)).sum(axis=0))[0] < 9
    assert found.objective == pytest.approx(
        by_cvxpy(covs, 0.35, 0.03, penalty, [1] * 3)[0], abs=2e-5
    )
    cold = go.joint_graphical_lasso(covs, 0.05, 0.03, penalty=penalty, tol=1e-9)
    for init in (cold, found, [-np.eye(9)] * 3):
        warm = go.joint_graphical_lasso(covs, 0.05, 0.03, penalty=penalty, init=init)
        assert warm.objective == pytest.approx(cold.objective, abs=1e-5)
        assert init is not cold or warm.n_iter == 1


def test_an_indefinite_matrix_is_solved_if_it_can_be():
    wrong = np.array([[1, 0.9, -0.4], [0.9, 1, 0.9], [-0.4, 0.9, 1]])
    covs = [wrong, np.eye(3)]
    assert go.joint_graphical_lasso(covs, 0.25, 0.02).objective == pytest.approx(
        by_cvxpy(covs, 0.25, 0.02, "group", [1, 1])[0], abs=1e-5
    )
    with pytest.raises(go.UnboundedError, match="Raise alpha"):
        go.joint_graphical_lasso(covs, 0.01, 0.01)
    with pytest.raises(go.UnboundedError):
        go.joint_graphical_lasso([correlation(3, 8, k) for k in (0, 1)], 0, 0.1, penalty="fused")


def test_errors_and_warnings_say_what_and_where():
    with pytest.raises(ValueError, match="in condition 'b': .* not symmetric"):
        go.joint_graphical_lasso({"a": np.eye(2), "b": [[1, 0.5], [0, 1]]}, 0.1, 0.1)
    with pytest.raises(ValueError, match="3 variables, but the first has 2"):
        go.joint_graphical_lasso([np.eye(2), np.eye(3)], 0.1, 0.1)
    with pytest.warns(go.ConvergenceWarning, match="raise max_iter"):
        short = go.joint_graphical_lasso(
            [correlation(20, 30, k) for k in (0, 1)], 0.05, 0.02, max_iter=1
        )
    assert np.linalg.eigvalsh(dense(short)).min() > 0


@each_penalty
def test_learning_together_beats_learning_apart(penalty):
    truths = changing_precisions("random", 40, 4, 0.1, 20, in_turn=penalty == "fused")
    tables = tables_of(truths, 120, 20)
    together, apart = (
        np.mean([go.metrics.edge_scores(*pair).f1 for pair in zip(networks, truths, strict=True)])
        for networks in (go.learn_networks(tables, penalty=penalty), map(go.learn_network, tables))
    )
    assert together > apart + 0.1


def test_shared_and_differing_edges_are_listed_by_name():
    truth = go.datasets.band_precision(5)
    cut = truth.copy()
    cut[0, 1] = cut[1, 0] = 0
    covs = {
        k: pd.DataFrame(np.linalg.inv(p), *[list("vwxyz")] * 2)
        for k, p in (("on", truth), ("off", cut))
    }
    found = go.joint_graphical_lasso({**covs, "off": covs["off"].iloc[::-1, ::-1]}, 0.25, 0.02)
    assert [edge[:2] for edge in found.differing_edges()] == [("v", "w")]
    assert {edge[:2] for edge in found.shared_edges()} == {("w", "x"), ("x", "y"), ("y", "z")}
    assert found.to_frame("differing").on[0] == found["on"].partial_correlation[0, 1]


def test_one_table_splits_by_a_column_in_any_form():
    tables = dict(
        zip(
            (2021, 2020),
            tables_of(changing_precisions("random", 8, 2, 0.2, 0), 200, 0),
            strict=True,
        )
    )
    parts = {year: pd.DataFrame(rows, columns=list("abcdefgh")) for year, rows in tables.items()}
    whole = pd.concat([part.assign(year=year) for year, part in parts.items()], ignore_index=True)
    values, wanted = whole.drop(columns="year"), go.learn_networks(dict(sorted(parts.items())))
    cells = anndata.AnnData(values.rename(index=str), obs=whole[["year"]].rename(index=str))
    for table, by in [
        (whole, "year"),
        (whole.astype(float), "year"),
        (pl.from_pandas(whole), "year"),
        (values, whole.year[::-1]),
        (values.to_numpy(), whole.year.to_numpy()),
        (cells, "year"),
        (whole.groupby("year"), None),
    ]:
        found = go.learn_networks(table, by=by)
        assert found.conditions == (2020, 2021)
        np.testing.assert_allclose(dense(found), dense(wanted), atol=1e-9)
    with pytest.raises(TypeError, match="by="):
        go.learn_networks(whole)


def test_learnt_networks_are_in_the_datas_units():
    tables = [
        rows * np.arange(1, 9)
        for rows in tables_of(changing_precisions("random", 8, 2, 0.2, 0), 300, 0)
    ]
    for standardize in ("each", "pooled"):
        found = go.learn_networks(
            tables, penalty="fused", standardize=standardize, coupling=1, tol=1e-10
        )
        np.testing.assert_allclose(
            [np.diag(n.covariance) for n in found], [t.var(axis=0) for t in tables], rtol=1e-3
        )
    assert np.array_equal(*np.triu(dense(found), 1))
