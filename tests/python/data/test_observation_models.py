"""Every kind of data, in every call: a right answer, and a quiet one on unrelated columns."""

import pickle

import numpy as np
import pandas as pd
import pytest
from anndata import AnnData
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, sparse, stats

import graphopt as go
from covariances import seeds
from observed_cases import LENSES, draw
from referee import glasso_gap

METHODS = ["glasso", "stepwise", "scale_free", "reweighted", "isee", "neighborhood", "latent"]
CALLS = {
    **{m: lambda x, m=m, **how: go.learn_network(x, method=m, **how) for m in METHODS},
    "banerjee": lambda x, **how: go.learn_network(x, alpha="banerjee", **how),
    "group": lambda x, **how: go.learn_networks(np.array_split(x, 2), **how)[0],
    "fused": lambda x, **how: go.learn_networks(
        x, by=np.arange(len(x)) * 2 // len(x), penalty="fused", **how
    )[1],
    "estimator": lambda x, **how: go.estimators.NetworkLearner("stepwise", **how).fit(x).network_,
}
CASES = {name: (name, lens.options) for name, lens in LENSES.items()} | {
    "polychoric": ("yes or no", {"correlation": "polychoric"}),
    "pairwise": ("missing", {"missing": "pairwise"}),
    "ranks": ("heavy tails", {"correlation": "nonparanormal"}),
}
each_case = pytest.mark.parametrize(("lens", "options"), CASES.values(), ids=CASES)


def f1(network, truth):
    return go.metrics.edge_scores(network, truth).f1


def mean_edges(tables, **options):
    return np.mean([go.learn_network(table, **options).n_edges for table in tables])


def correlations(data, **options):
    covariance = go.learn_network(data, alpha=0, tol=1e-11, **options).covariance
    return covariance / np.sqrt(np.outer(*[np.diag(covariance)] * 2))


@pytest.mark.filterwarnings("error::graphopt.DataWarning")
@pytest.mark.parametrize("call", CALLS)
@each_case
def test_the_network_is_found_and_noise_has_none(lens, options, call):
    (data, truth), noise = draw(lens, 200), draw(lens, 200, unrelated=True)[0]
    found = CALLS[call](data, **options)
    if call == "latent" and len(truth) == 25:  # each scale's items may as well share a factor
        assert found.rank >= 4 or f1(found, truth) > 0.6
    else:
        assert f1(found, truth) > (0.75 if call in ("stepwise", "estimator") else 0.6)
    assert CALLS[call](noise, **options).n_edges <= 3


@pytest.mark.parametrize("criterion", ["cv", "stars"])
@each_case
def test_resampled_criteria_follow_the_model(lens, options, criterion):
    data, truth = draw(lens, 201)
    network = go.learn_network(data[:, :25], alpha=criterion, n_alphas=8, **options)
    scores = go.metrics.edge_scores(network, truth[:25, :25])
    assert scores.true_positive_rate > max(0.3, 1.5 * scores.false_positive_rate)


@pytest.mark.parametrize("lens", ["floored items", "yes or no", "mixed", "missing"])
def test_weights_are_on_the_underlying_scale(lens):
    found = wanted = 0
    for seed in range(200, 204):
        data, truth = draw(lens, seed)
        weights = go.learn_network(
            data, method="stepwise", **LENSES[lens].options
        ).partial_correlation.toarray()
        both = np.triu(weights * truth, 1) != 0
        found, wanted = found + np.abs(weights[both]).sum(), wanted + np.abs(truth[both]).sum()
    assert found == pytest.approx(wanted, rel=0.1)


@pytest.mark.parametrize("lens", ["mixed", "missing", "in time", "cell counts"])
def test_threads_and_jobs_change_nothing(lens):
    data, options = draw(lens, 202)[0][:300, :12], LENSES[lens].options
    one, other = (
        go.learn_network(data, alpha="cv", **options, **how)
        for how in ({"n_threads": 1}, {"n_jobs": 2})
    )
    assert (
        one.alpha == pytest.approx(other.alpha)
        and abs(one.precision - other.precision).max() < 1e-6
    )


def test_a_chosen_penalty_is_alpha_times_its_weights():
    data = draw("mixed", 203)[0][:, :12]
    network = go.learn_network(data, correlation="auto")
    penalty = network.alpha * np.outer(*[network.penalty_weights] * 2) * (1 - np.eye(12))
    precision = network.precision.toarray() * np.outer(*[data.std(axis=0)] * 2)
    assert (
        network.penalty_weights[0] > 1.2 * network.penalty_weights[2]
    )  # yes or no, against an amount
    assert glasso_gap(correlations(data, correlation="auto"), penalty, precision) < 2e-6
    assert go.learn_network(data, correlation="auto", alpha=0.1).penalty_weights is None


SEEN = {
    "continuous": np.exp,
    "ordinal": lambda z: np.digitize(z, [0.2, 0.9, 1.5]),
    "binary": lambda z: 1.0 * (z > -0.6),
    "zero_inflated": lambda z: np.expm1(z - 0.3).clip(0),
}


@given(st.floats(-0.8, 0.9), st.sampled_from(list(SEEN)), st.sampled_from(list(SEEN)), seeds)
def test_the_copula_recovers_the_correlation_behind_any_two_kinds(rho, first, second, seed):
    z = np.random.default_rng(seed).multivariate_normal([0, 0], [[1, rho], [rho, 1]], 20_000)
    data = np.c_[SEEN[first](z[:, 0]), SEEN[second](z[:, 1])]
    assert correlations(data, correlation="auto")[0, 1] == pytest.approx(rho, abs=0.06)
    kinds = go.learn_network(data, correlation="auto", alpha=1).model.kinds
    assert list(kinds.values()) == [name.replace("binary", "ordinal") for name in (first, second)]


def test_declared_kinds_win():
    z = go.datasets.sample(go.datasets.band_precision(4), 400)
    table = pd.DataFrame(
        {
            "scale": pd.qcut(z[:, 0], 30),
            "pain": z[:, 1].round(),
            "age": z[:, 2],
            "smokes": np.where(z[:, 3] > 0, "yes", "no"),
        }
    )
    network = go.learn_network(
        table, correlation="auto", kinds={"pain": "continuous"}, method="stepwise"
    )
    assert network.model.kinds == {
        "scale": "ordinal",
        "pain": "continuous",
        "age": "continuous",
        "smokes": "ordinal",
    }
    assert pickle.loads(pickle.dumps(network)).model == network.model
    assert np.sign(network.partial_correlation[2, 3]) == np.sign(np.corrcoef(z.T)[2, 3])
    assert (
        go.learn_network(table.iloc[:, :3], correlation="polychoric").model.kinds["scale"]
        == "ordinal"
    )
    with pytest.raises(ValueError, match="'weight', which is not a column"):
        go.learn_network(table, correlation="auto", kinds={"weight": "ordinal"})
    with pytest.warns(UserWarning, match="kinds has no effect"):
        go.learn_network(z, kinds={0: "ordinal"})


def test_a_columns_kind_is_the_same_in_every_resample_and_condition():
    z = go.datasets.sample(go.datasets.band_precision(3), 200)
    z[:, 0] = np.r_[np.arange(8) + 3, (z[8:, 0] > 0)]  # ten values, of which a resample has seven
    free, declared = (
        go.bootstrap_network(
            z, correlation="polychoric", alpha=0.01, n_resamples=10, n_subsets=0, **how
        ).strengths
        for how in ({}, {"kinds": {0: "continuous"}})
    )
    assert np.array_equal(free, declared)
    joint = go.learn_networks([z[:100], z[100:]], correlation="polychoric")
    assert joint[0].model.kinds[0] == joint[1].model.kinds[0] == "continuous"


def test_heavy_tails_are_measured_only_where_they_are():
    heavy, plain = (
        go.learn_network(draw(lens, 204)[0], correlation="auto", alpha=1)
        for lens in ("heavy tails", "mixed")
    )
    assert 3 <= heavy.model.tail_freedom <= 6 and plain.model.tail_freedom == np.inf


@pytest.mark.parametrize("seed", range(3))
def test_em_maximises_the_likelihood_of_what_was_seen(seed):
    rng = np.random.default_rng(seed)
    rows = rng.normal(size=(1500, 3)) @ np.array([[1, 0.7, 0.4], [0, 1, 0.5], [0, 0, 2]]) + 5
    rows[rows[:, 0] > 5.2, 1] = rows[rng.random(1500) < 0.3, 2] = np.nan

    def covariance(values):
        root = np.zeros((3, 3))
        root[np.tril_indices(3)] = values[3:]
        return root @ root.T

    def loss(values):
        total = 0
        for seen in np.unique(~np.isnan(rows), axis=0):
            part = rows[np.all(~np.isnan(rows) == seen, axis=1)][:, seen]
            total -= (
                stats.multivariate_normal(values[:3][seen], covariance(values)[np.ix_(seen, seen)])
                .logpdf(part)
                .sum()
            )
        return total / 1500

    wanted = covariance(optimize.minimize(loss, [5, 5, 5, 1, 0, 1, 0, 0, 2]).x)
    found = go.learn_network(rows, missing="em", alpha=0, tol=1e-11).covariance
    np.testing.assert_allclose(found, wanted, rtol=2e-3)
    assert (
        abs(go.learn_network(rows, missing="pairwise", alpha=0).covariance[0, 1] - wanted[0, 1])
        > 0.1
    )


@pytest.mark.parametrize("missing", ["pairwise", "em"])
@pytest.mark.parametrize("method", ["glasso", "stepwise"])
def test_columns_that_few_answered_together_have_no_edges(method, missing):
    tables = np.random.default_rng(0).normal(size=(8, 1000, 20))
    tables[:, 60:, :3] = tables[:, :495, 3:8] = tables[:, 505:, 8:13] = np.nan
    assert mean_edges(tables, method=method, missing=missing) <= 2


@pytest.mark.parametrize(
    "correlation", ["polychoric", "auto", "spearman", "kendall", "nonparanormal"]
)
@pytest.mark.parametrize("method", ["glasso", "stepwise"])
@pytest.mark.parametrize("share", [0.05, 0.01])
def test_rare_answers_that_meet_by_chance_are_no_edges(share, method, correlation):
    tables = (np.random.default_rng(seed).random((1000, 20)) < share for seed in range(5))
    assert mean_edges(tables, method=method, correlation=correlation) <= 1


def test_counts_come_sparse_or_in_anndata():
    counts = draw("cell counts", 205)[0][:400, :20]
    wanted = go.learn_network(counts, correlation="counts", method="stepwise")
    for table in (
        sparse.csc_array(counts.astype(int)),
        AnnData(sparse.csr_matrix(counts.astype("f4"))),
    ):
        assert (
            abs(
                go.learn_network(table, correlation="counts", method="stepwise").precision
                - wanted.precision
            ).max()
            < 1e-9
        )
    with pytest.raises(ValueError, match="needs raw counts"):
        go.learn_network(np.log1p(counts), correlation="counts")


def test_only_the_ratios_of_a_composition_matter():
    reads, truth = draw("read shares", 206)
    logs = np.log(reads + 1)
    for form in (
        reads / reads.sum(axis=1, keepdims=True),
        logs - logs.mean(axis=1, keepdims=True),
        reads + 0.5,
    ):
        assert (
            f1(go.learn_network(form, correlation="compositional", method="stepwise"), truth) > 0.8
        )
    amounts = np.exp(logs) * np.random.default_rng(0).lognormal(0, 2, (len(logs), 1))
    one, other = (
        go.learn_network(x, correlation="compositional", alpha=0.1)
        for x in (amounts, reads + 1.0000001)
    )
    assert abs(one.partial_correlation - other.partial_correlation).max() < 1e-4


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", [(3, 10), (4, 10), (8, 10), (60, 150)])
def test_short_or_wide_noise_has_no_network(shape, method):
    tables = (np.random.default_rng(seed).normal(size=shape) for seed in range(4))
    assert mean_edges(tables, method=method) <= 1


@pytest.mark.parametrize("penalty", ["group", "fused", "fused_all"])
@pytest.mark.parametrize("rows", [4, 8])
def test_a_few_rows_of_noise_in_each_condition_have_no_network(rows, penalty):
    tables = (np.random.default_rng(seed).normal(size=(3, rows, 10)) for seed in range(4))
    assert np.mean([go.learn_networks(x, penalty=penalty)[0].n_edges for x in tables]) <= 1.5


@pytest.mark.filterwarnings("ignore::graphopt.DataWarning")
@pytest.mark.parametrize("fault", ["repeat", "row"])
def test_stepwise_names_collinearity_and_converges(fault):
    rows = go.datasets.sample(go.datasets.scale_free_precision(10), 400) + 1
    rows = (
        np.c_[rows, rows[:, 3]] if fault == "repeat" else rows * np.r_[1e5, np.ones(399)][:, None]
    )
    with pytest.warns(UserWarning, match="collinear"):
        assert go.learn_network(rows, method="stepwise").converged
