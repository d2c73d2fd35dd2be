"""Intervals, tests and the bootstrap keep their error rates on data that is not Gaussian."""

import numpy as np
import pandas as pd
import pytest

import graphopt as go
from observed_cases import LENSES, draw

CHAIN = go.datasets.band_precision(8)


def upper(matrix):
    return matrix[np.triu_indices(len(matrix), 1)]


def chain(rows, seed):
    return go.datasets.sample(CHAIN, rows, seed)


@pytest.mark.parametrize("lens", LENSES)
def test_intervals_cover_and_discoveries_are_true_under_every_model(lens):
    covered, false, found = [], 0, 0
    for seed in range(200, 206):
        data, truth = draw(lens, seed)
        tests, truth = go.edge_tests(data, **LENSES[lens].options), upper(truth)
        covered += list(((upper(tests.lower) <= truth) & (truth <= upper(tests.upper)))[truth != 0])
        false += np.sum(upper(tests.q_value)[truth == 0] <= 0.05)
        found += np.sum(upper(tests.q_value) <= 0.05)
    assert np.mean(covered) >= 0.9 and found > 10 and false <= 0.1 * found


@pytest.mark.filterwarnings("ignore::graphopt.DataWarning")
@pytest.mark.parametrize("conditioning", ["all", "neighbors"])
def test_halves_of_skewed_items_do_not_differ(conditioning):
    rng, small = np.random.default_rng(0), []
    for _ in range(20):
        z = 0.7 * (rng.normal(size=(2000, 1)) + rng.normal(size=(2000, 12)))
        halves = np.split(np.digitize(z, [0.8, 1.4, 2]), 2)
        small.append(upper(go.compare_networks(*halves, conditioning=conditioning).p_value) < 0.05)
    assert 0.025 < np.mean(small) < 0.07


def test_gaussian_rows_keep_the_exact_test():
    same = [
        np.allclose(
            go.edge_tests(rows).p_value, go.edge_tests(cov=np.cov(rows.T), n_samples=60).p_value
        )
        for rows in (chain(60, seed) for seed in range(100))
    ]
    assert np.mean(same) >= 0.95


@pytest.mark.parametrize("correlation", ["pearson", "auto"])
def test_a_paired_test_keeps_its_size_where_an_unpaired_one_is_deaf(correlation):
    small = {True: [], False: []}
    for seed in range(0, 150, 3):
        before, after = (0.9 * chain(300, seed) + 0.44 * chain(300, seed + k) for k in (1, 2))
        for paired, shares in small.items():
            result = go.compare_networks(before, after, paired=paired, correlation=correlation)
            shares.append(upper(result.p_value) < 0.05)
    assert 0.03 < np.mean(small[True]) < 0.07 and np.mean(small[False]) < 0.01


@pytest.mark.filterwarnings("ignore:in data_.. dropped")
def test_paired_rows_are_matched_by_label_and_dropped_together():
    people = [f"person {k}" for k in range(100)]
    a, b = (pd.DataFrame(chain(100, 0) + 0.4 * chain(100, k), people) for k in (1, 2))
    wanted = go.compare_networks(a[2:], b[2:], paired=True)
    a.iloc[0, 3] = b.iloc[1, 5] = np.nan
    found = go.compare_networks(a, b[::-1], paired=True, missing="drop")
    np.testing.assert_allclose(found.p_value, wanted.p_value)
    assert found.n_samples == (98, 98) and found.dropped_b.rows == ("person 0", "person 1")
    assert go.compare_networks(a[2:], a[2:], paired=True).p_value.min() == 1
    with pytest.raises(ValueError, match="data_a has 98 rows and data_b 97"):
        go.compare_networks(a[2:], b[3:], paired=True)


def test_each_group_loses_its_own_covariates():
    ages = np.random.default_rng(9).normal(size=(2, 500))
    a, b = (
        pd.DataFrame(
            chain(500, k) + k * np.outer(ages[k], [2, 0, 0, 0, 2, 0, 0, 0]),
            columns=list("abcdefgh"),
        )
        for k in (0, 1)
    )
    assert go.compare_networks(a, b).q_value[0, 4] < 1e-6
    named = go.compare_networks(a.assign(age=ages[0]), b.assign(age=ages[1]), covariates=["age"])
    assert named.network(fdr=0.01).n_edges == 0
    given = go.compare_networks(a, b, covariates=tuple(ages))
    np.testing.assert_allclose(given.p_value, named.p_value)


@pytest.mark.parametrize("method", ["glasso", "stepwise"])
def test_resamples_of_noise_hold_no_network(method):
    noise = np.random.default_rng(0).normal(size=(50, 100))
    result = go.bootstrap_network(noise, method=method, n_resamples=20, n_subsets=0)
    assert upper(result.frequency).sum() <= 5


@pytest.mark.parametrize("method", ["glasso", "stepwise"])
def test_bootstrap_intervals_hold_their_own_estimates(method):
    data = draw("mixed", 200)[0][:, :20]
    result = go.bootstrap_network(
        data, method=method, correlation="auto", n_resamples=40, n_subsets=0
    )
    for frame, column in ((result.to_frame(), "estimate"), (result.to_frame("nodes"), "strength")):
        frame = frame[frame[column] != 0]
        assert frame[column].between(frame.lower, frame.upper).mean() >= 0.9
