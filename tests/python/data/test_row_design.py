"""Covariates, subjects and time, and conditions that are short of rows or of a variable."""

import numpy as np
import pandas as pd
import pytest
from anndata import AnnData
from scipy import sparse, stats
from scipy.signal import lfilter

import graphopt as go

NAMES = list("abcdefghij")
TRUTH = np.eye(10) - 0.4 * (np.eye(10, k=1) + np.eye(10, k=-1))
CHAIN = {(NAMES[k], NAMES[k + 1]) for k in range(9)}
SEEN = {
    "pearson": lambda z: z,
    "spearman": np.exp,
    "auto": lambda z: np.digitize(z, [0, 0.8, 1.6]),
    "polychoric": lambda z: np.digitize(z, [-0.5, 0.7]),
    "counts": lambda z: np.random.default_rng(1).poisson(np.exp(2.5 + 0.6 * z)),
}
each_model = pytest.mark.parametrize("correlation", SEEN)
each_method = pytest.mark.parametrize("method", ["glasso", "stepwise"])


def hidden(rows, related, seed=0):
    return stats.zscore(
        go.datasets.sample(TRUTH if related else np.eye(10), rows, random_state=seed)
    )


def pairs(network):
    return {edge[:2] for edge in network.edges()}


def assert_is_the_truth(network, related):
    if related:
        assert pairs(network) >= CHAIN and network.n_edges <= (
            11 if network.method == "stepwise" else 20
        )
    else:
        assert network.n_edges <= 2  # of independent Gaussian rows, stepwise averages 0.3


@pytest.mark.filterwarnings("error::graphopt.DataWarning")
@pytest.mark.parametrize("related", [True, False])
@each_method
@each_model
def test_covariates_are_no_network(correlation, method, related):
    rng = np.random.default_rng(0)
    batch, age = np.sort(rng.integers(3, size=2000)), rng.normal(size=(2000, 1))
    z = (
        hidden(2000, related)
        + 0.7 * rng.normal(size=(3, 10))[batch]
        + age * rng.uniform(0.4, 1, 10)
    )
    table = pd.DataFrame(SEEN[correlation](z), columns=NAMES).assign(
        batch=np.array(list("xyz"))[batch], age=40 + 9 * age
    )
    network = go.learn_network(
        table, method=method, correlation=correlation, covariates=["batch", "age"]
    )
    assert_is_the_truth(network, related)
    assert network.names == tuple(NAMES) and network.model.covariates == ("batch", "age")
    if related and method == "stepwise":
        assert np.mean(network.partial_correlation.diagonal(1)) == pytest.approx(0.4, rel=0.15)


def test_covariates_leave_the_residuals_and_take_their_degrees_of_freedom():
    rng = np.random.default_rng(0)
    covariates = rng.normal(size=(60, 20))
    rows = hidden(60, True) * np.arange(1, 11) + covariates @ rng.normal(size=(20, 10))
    design = np.c_[np.ones(60), covariates]
    residuals = rows - design @ np.linalg.lstsq(design, rows, rcond=None)[0]
    for standardize in (True, False):
        network = go.learn_network(
            rows, covariates=covariates, alpha=0, tol=1e-11, standardize=standardize
        )
        np.testing.assert_allclose(
            network.covariance, residuals.T @ residuals / 40, rtol=1e-5, atol=1e-6
        )
    assert 30 < network.model.effective_rows <= 40


def test_covariates_come_in_any_form():
    rng = np.random.default_rng(0)
    site, age = rng.choice(["north", "south"], 200), rng.normal(size=200)
    rows = hidden(200, True) + (age + (site == "north"))[:, None]
    table = pd.DataFrame(rows, [f"r{k}" for k in range(200)], NAMES)
    known = pd.DataFrame({"site": site, "age": age}, table.index)
    wanted = go.learn_network(table.join(known), covariates=["site", "age"], alpha=0.1).precision
    for data, covariates in [
        (table, known[::-1]),
        (rows, {"site": site, "age": age}),
        (rows, np.c_[site == "north", age]),
        (rows, list(zip(site, age, strict=True))),
        (np.c_[age, rows, site == "south"], [0, 11]),
        (AnnData(sparse.csr_matrix(rows), obs=known), ["age", "site"]),
    ]:
        assert (
            abs(go.learn_network(data, covariates=covariates, alpha=0.1).precision - wanted).max()
            < 1e-6
        )
    fitted = go.estimators.NetworkLearner(alpha=0.1).fit(table, covariates=known)
    np.testing.assert_allclose(fitted.precision_, wanted.toarray(), atol=1e-6)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"covariates": ["height"]}, "'height', which is not a column"),
        ({"covariates": np.ones((7, 2))}, "7 rows, but data has 100"),
        ({"covariates": np.r_[np.nan, np.ones(99)]}, 'row 0.*missing="drop"'),
        ({"covariates": np.arange(100).astype(str)}, "100 levels.*subjects="),
        ({"subjects": np.arange(100)}, "leaves too few"),
        ({"subjects": "id"}, "subjects is 'id'"),
    ],
)
def test_a_bad_design_is_named(options, words):
    with pytest.raises(ValueError, match=words):
        go.learn_network(pd.DataFrame(hidden(100, True), columns=NAMES), **options)


def test_a_column_that_the_design_explains_is_named():
    table = pd.DataFrame(hidden(200, True), columns=NAMES).assign(id=np.arange(200) // 5)
    with pytest.warns(go.DataWarning, match="explain all of 'born'"):
        assert_is_the_truth(
            go.learn_network(table.assign(born=1950 + table.id), subjects="id", method="stepwise"),
            True,
        )


@pytest.mark.parametrize("missing", ["em", "pairwise"])
def test_covariates_and_missing_values_together(missing):
    rng = np.random.default_rng(1)  # another seed than the rows', or age would be among them
    age = rng.normal(size=1500)
    rows = hidden(1500, True) + 2 * age[:, None]
    rows[rng.random(rows.shape) < np.where(age > 0, 0.4, 0.05)[:, None]] = age[7] = np.nan
    with pytest.warns(UserWarning, match="dropped 1 of 1500 rows"):
        network = go.learn_network(
            rows, names=NAMES, covariates=age, missing=missing, method="stepwise"
        )
    assert_is_the_truth(network, True)


@pytest.mark.parametrize("related", [True, False])
@pytest.mark.parametrize("visits", [2, 50])
@each_model
def test_the_network_is_the_one_within_subjects(correlation, visits, related):
    rng, subjects = np.random.default_rng(0), np.arange(3000) % (3000 // visits)
    traits = (0.6 * rng.normal(size=(3000, 1)) + 0.5 * rng.normal(size=(3000, 10)))[subjects]
    rows = SEEN[correlation](hidden(3000, related) + traits)
    network = go.learn_network(
        rows, names=NAMES, subjects=subjects, correlation=correlation, method="stepwise"
    )
    assert_is_the_truth(network, related)
    assert network.model.n_subjects == 3000 // visits


SERIES = {
    "mild": lambda z: lfilter([1], [1, -0.4], z, axis=0),
    "slow": lambda z: lfilter([1], [1, -0.93], z, axis=0),
    "cycles": lambda z: lfilter([1], [1, -1.2, 0.8], z, axis=0),
    "smoothed": lambda z: lfilter(np.hanning(7), [1], z, axis=0),
    "walks": lambda z: z.cumsum(axis=0),
    "prices": lambda z: 50 * np.exp((0.001 + 0.03 * z).cumsum(axis=0)),
}


@pytest.mark.parametrize("related", [True, False])
@pytest.mark.parametrize("correlation", ["pearson", "auto"])
@each_method
@pytest.mark.parametrize("kind", SERIES)
def test_series_have_the_network_of_their_innovations(kind, method, correlation, related):
    network = go.learn_network(
        SERIES[kind](hidden(1000, related)),
        names=NAMES,
        time_series=True,
        method=method,
        correlation=correlation,
    )
    assert_is_the_truth(network, related)
    assert bool(network.model.differenced) == (kind in ("walks", "prices"))


@pytest.mark.parametrize("related", [True, False])
def test_recordings_may_be_interleaved_and_in_their_own_units(related):
    walks = [10.0**k * (100 * k + hidden(200, related, k).cumsum(axis=0)) for k in range(3)]
    stacked = pd.DataFrame(np.vstack(walks), columns=NAMES).assign(id=np.repeat(list("xyz"), 200))
    interleaved = stacked.iloc[np.arange(600).reshape(3, 200).T.ravel()]
    one, other = (
        go.learn_network(x, subjects="id", time_series=True, method="stepwise")
        for x in (stacked, interleaved)
    )
    assert_is_the_truth(one, related)
    assert abs(one.partial_correlation - other.partial_correlation).max() < 1e-6


@pytest.mark.filterwarnings("ignore:dropped")
@pytest.mark.parametrize("missing", ["drop", "pairwise", "em"])
def test_no_lag_crosses_missing_rows(missing):
    rows = hidden(1000, False).cumsum(axis=0)
    rows[500:] += 1000  # a jump that would join every pair
    rows[490:510] = np.nan
    assert go.learn_network(rows, time_series=True, missing=missing, method="stepwise").n_edges <= 1


def test_folds_keep_a_subjects_rows_together():
    subjects = np.arange(400) // 4
    rows = hidden(400, False) + 3 * np.random.default_rng(0).normal(size=(100, 1))[subjects]
    assert go.learn_network(rows, subjects=subjects, alpha="cv").n_edges <= 10
    assert (
        go.bootstrap_network(rows, subjects=subjects, n_resamples=20, n_subsets=0).frequency.mean()
        < 0.1
    )


@pytest.mark.parametrize("how", ["empty", "left out"])
@pytest.mark.parametrize("missing", ["pairwise", "em"])
def test_a_condition_may_lack_a_variable(missing, how):
    tables = [pd.DataFrame(hidden(200, True, k), columns=NAMES) for k in range(3)]
    tables[0] = tables[0].assign(d=np.nan) if how == "empty" else tables[0].drop(columns="d")
    for network in go.learn_networks(tables, missing=missing):
        found = {tuple(sorted(pair)) for pair in pairs(network)}
        assert found >= CHAIN and ("c", "e") not in found
    with pytest.raises(ValueError, match="'d'"):
        go.learn_networks(tables)


def test_a_borrowed_variable_brings_no_evidence_of_its_own():
    counts = []
    for seed in range(6):
        tables = [hidden(200, False, 10 * seed + k) for k in range(5)]
        for table in tables[1:]:
            table[:, :4] = np.nan
        counts.append(go.learn_networks(tables, missing="pairwise")[0].n_edges)
    assert np.mean(counts) <= 1


@pytest.mark.parametrize("standardize", ["each", "pooled"])
@pytest.mark.parametrize("related", [True, False])
def test_a_fused_period_may_have_a_single_row(related, standardize):
    rows = hidden(403, related) * np.arange(1, 11)
    periods = np.repeat([0, 1, 2, 3], [200, 1, 2, 200])
    for network in go.learn_networks(
        rows, by=periods, penalty="fused", names=NAMES, standardize=standardize
    ):
        assert_is_the_truth(network, related)
        np.testing.assert_allclose(np.diag(network.covariance), rows.var(axis=0), rtol=0.3)


def test_every_fused_period_may_be_a_single_row():
    rows = hidden(120, True)[:, :4]
    rows[60:, 0] *= -1
    found = go.learn_networks(rows, by=np.arange(120), penalty="fused", alpha=0.05, coupling=2)
    assert found[5].partial_correlation[0, 1] > 0.1 and found[114].partial_correlation[0, 1] < -0.1


def test_conditions_take_covariates_and_time():
    rng = np.random.default_rng(0)
    market = rng.normal(size=(800, 1))
    levels = np.c_[hidden(800, True) + market, market].cumsum(axis=0)
    table = pd.DataFrame(levels, columns=[*NAMES, "index"]).assign(half=np.arange(800) // 400)
    options = {"covariates": ["index"], "time_series": True}
    split = [part.drop(columns="half") for _, part in table.groupby("half")]
    for found in (
        go.learn_networks(table, by="half", **options),
        go.learn_networks(split, **options),
    ):
        assert_is_the_truth(found[1], True)
