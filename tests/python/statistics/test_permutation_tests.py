import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import graphopt as go

TRUTH = go.datasets.band_precision(6)
FLIP = [-1, 1, 1, 1, 1, 1]


def draw(rows, seed):
    return go.datasets.sample(TRUTH, rows, seed)


def permuted(*tables, count=99, **options):
    return go.compare_networks(*tables, test="permutation", n_permutations=count, **options)


def is_calibrated(p_values):
    """Uniform p-values fail this about once in a thousand."""
    return stats.kstest(p_values, "uniform").pvalue > 1e-3


def test_the_networks_are_those_of_learn_network():
    a, b = draw(200, 0), draw(300, 1)
    found = permuted(a, b, count=9, gamma=0.25)
    weights = [go.learn_network(x, gamma=0.25).partial_correlation.toarray() for x in (a, b)]
    np.testing.assert_allclose(found.difference, weights[0] - weights[1], atol=1e-12)
    np.testing.assert_allclose(found.estimate_b, weights[1], atol=1e-12)
    np.testing.assert_allclose(found.strengths, [np.abs(np.triu(w, 1)).sum() for w in weights])
    assert found.n_permutations == 9
    assert np.isnan(found.lower).all()


def test_p_values_match_all_permutations_by_brute_force():
    a, b = stats.zscore(draw(5, 2)[:, :2]), stats.zscore(draw(5, 3)[:, :2] * [1, -1])
    rows, weights = np.vstack([a, b]), []
    for chosen in itertools.combinations(range(10), 5):
        is_first = np.isin(range(10), chosen)
        weights.append([np.corrcoef(rows[part].T)[0, 1] for part in (is_first, ~is_first)])
    structure, strength = (np.abs(np.diff(w)[:, 0]) for w in (weights, np.abs(weights)))
    found = permuted(a, b, count=8000, alpha=0.0)
    assert found.structure_p_value == pytest.approx(np.mean(structure >= structure[0]), abs=0.025)
    assert found.strength_p_value == pytest.approx(np.mean(strength >= strength[0]), abs=0.025)


def clustered(seed, people=12, visits=12):
    """Each person has a network of their own."""
    rng = np.random.default_rng(seed)
    return np.vstack([draw(visits, rng) * rng.choice([-1, 1], 6) + k for k in range(people)])


def in_time(seed):
    x = draw(400, seed)
    for t in range(1, len(x)):
        x[t] += 0.8 * x[t - 1]
    return x


NULLS = {
    "unequal sizes": lambda s: ((draw(60, s), draw(240, s + 999)), {}),
    "other units": lambda s: ((draw(60, s) * 9 + 50, draw(150, s + 999)), {}),
    "three groups": lambda s: ([draw(80, 3 * s + k) for k in range(3)], {}),
    "paired": lambda s: ((draw(90, s), draw(90, s) + 0.3 * draw(90, s + 999)), {"paired": True}),
    "subjects": lambda s: (
        (clustered(s), clustered(s + 999)),
        {"subjects": np.repeat(range(12), 12)},
    ),
    "in time": lambda s: ((in_time(s), in_time(s + 999)), {"time_series": True}),
}


@pytest.mark.filterwarnings("ignore::graphopt.DataWarning")
@pytest.mark.parametrize("name", NULLS)
def test_equal_networks_give_uniform_p_values(name):
    found = []
    for seed in range(60):
        tables, options = NULLS[name](seed)
        result = permuted(*tables, count=49, alpha=0.02, random_state=seed, **options)
        node = result.to_frame("nodes", measure="expected_influence").p_value[2]
        found.append([result.structure_p_value, result.strength_p_value, node])
    assert all(is_calibrated(column) for column in np.transpose(found))


@pytest.mark.parametrize("paired", [False, True])
def test_a_changed_edge_is_found_by_every_test(paired):
    found = permuted(draw(500, 0), draw(500, 1) * FLIP, paired=paired)
    assert found.structure_p_value == 0.01
    assert [edge[:2] for edge in found.network().edges()] == [(0, 1)]
    nodes = found.to_frame("nodes", measure="expected_influence")
    assert list(nodes.index[nodes.q_value <= 0.05]) == [0, 1]


def test_a_small_group_can_be_the_stronger_one():
    """The penalty shrinks it more, which hides that from a plain difference."""
    strong, weak = draw(150, 0), draw(2000, 1)
    weak += 0.7 * np.random.default_rng(0).normal(size=weak.shape) * weak.std(axis=0)
    assert permuted(strong, weak, gamma=1.0).strength_p_value <= 0.05


def test_identical_or_empty_networks_do_not_differ():
    same = permuted(draw(100, 0), draw(100, 0), count=19, paired=True)
    empty = permuted(draw(100, 0), draw(100, 1), count=19, alpha=1.0)
    for found in (same, empty):
        assert found.structure_p_value == found.strength_p_value == 1
        assert (found.to_frame("nodes", measure="closeness").p_value == 1).all()


def test_groups_may_have_different_levels_of_a_covariate():
    rng = np.random.default_rng(0)
    a, b = (pd.DataFrame(draw(300, seed), columns=list("uvwxyz")) for seed in (0, 1))
    a["site"], b["site"] = rng.choice(list("pq"), 300), rng.choice(list("qrs"), 300)
    b.loc[b.site == "r", list("uvwxyz")] += 10
    found = permuted(a, b, covariates="site")
    assert found.structure_p_value > 0.05
    assert found.n_permutations == 99


def test_threads_jobs_and_pickling_change_nothing():
    tables = draw(80, 0), draw(70, 1)
    results = [permuted(*tables, count=20, **how) for how in ({"n_threads": 1}, {"n_jobs": 2})]
    results[1] = pickle.loads(pickle.dumps(results[1]))
    for what in ("edges", "nodes"):
        pd.testing.assert_frame_equal(*(one.to_frame(what) for one in results))


class TestThreeGroups:
    def test_the_wald_test_is_the_classical_one_of_equal_correlations(self):
        tables = [draw(n, n)[:, :2] for n in (200, 300, 400)]
        z = np.arctanh([np.corrcoef(x.T)[0, 1] for x in tables])
        weights = np.array([197, 297, 397])
        statistic = np.sum(weights * (z - np.average(z, weights=weights)) ** 2)
        found = go.compare_networks(*tables)
        assert found.p_value[0, 1] == pytest.approx(stats.chi2.sf(statistic, 2))
        assert found.difference[0, 1] == pytest.approx(np.ptp(np.tanh(z)))

    @pytest.mark.parametrize("paired", [False, True])
    def test_equal_networks_are_calibrated(self, paired):
        found = [
            go.compare_networks(
                [draw(200, 4 * s + k) + 2 * paired * draw(200, 4 * s + 3) for k in range(3)],
                paired=paired,
            )
            for s in range(200)
        ]
        assert is_calibrated([one.p_value[0, 1] for one in found])
        assert np.mean([one.lower[2, 3] > 0 for one in found]) < 0.09

    @pytest.mark.parametrize("test", ["wald", "permutation"])
    def test_one_table_and_by_name_the_groups(self, test):
        table = pd.DataFrame(np.vstack([draw(400, 0), draw(400, 1) * FLIP, draw(400, 2)]))
        table["arm"] = np.repeat(["placebo", "high", "low"], 400)
        count = {"n_permutations": 99} if test == "permutation" else {}
        found = go.compare_networks(table, by="arm", test=test, **count)
        assert found.conditions == ("placebo", "high", "low")
        assert found.estimates["high"][0, 1] * found.estimates["low"][0, 1] < 0
        assert [edge[:2] for edge in found.network().edges()] == [(0, 1)]
        assert found.structure_p_value <= 0.01


def test_mistakes_are_named():
    a, b = draw(50, 0), draw(60, 1)
    with pytest.raises(TypeError, match="test='permutation'"):
        go.compare_networks(a, b, method="stepwise")
    with pytest.raises(ValueError, match="test='permutation'"):
        go.compare_networks(a, b).to_frame("nodes")
    with pytest.raises(ValueError, match="at least two groups"):
        go.compare_networks([a])
    with pytest.raises(ValueError, match="same people"):
        permuted(a, b, paired=True)
    with pytest.raises(ValueError, match="no confidence intervals"):
        go.plot.intervals(permuted(a, b, count=3))
    with pytest.warns(UserWarning, match="n_permutations has no effect"):
        go.compare_networks(a, b, n_permutations=5)
