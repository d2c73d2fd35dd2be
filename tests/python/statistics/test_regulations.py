"""Rankings under hidden factors, their signs, and choosing from a regulators by genes matrix."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import graphopt as go
from gene_cases import confounded, directed_precision, simulated


def test_the_evidence_chooses_the_model():
    assert go.rank_edges(simulated(200)[0]).dense_weight < 0.5
    data, effects = confounded(0)
    ranking = go.rank_edges(data, regulators=range(len(effects)))
    plain = abs(np.corrcoef(data.T))
    assert ranking.dense_weight == 1
    assert (
        directed_precision(ranking.scores, effects)
        > 0.95
        > 1.5 * directed_precision(plain, effects)
    )


@pytest.mark.parametrize(("rows", "regulators"), [(60, 80), (150, 40)])
def test_dense_scores_are_in_the_order_of_each_genes_own_ridge_regression(rows, regulators):
    data = confounded(1, rows, regulators)[0]
    ranking = go.rank_edges(data, regulators=range(regulators))
    assert ranking.dense_weight == 1
    z = stats.zscore(data)
    for gene in (3, regulators + 5):
        others = np.setdiff1d(range(regulators), gene)
        agreements = []
        for ridge in np.geomspace(0.03, 10, 11):
            x = z[:, others]
            solver = np.linalg.solve(x.T @ x + rows * ridge * np.eye(len(others)), x.T)
            tests = solver @ z[:, gene] / np.linalg.norm(solver, axis=1)
            signed = (ranking.signs * ranking.scores)[others, gene]
            agreements.append(stats.spearmanr(tests, signed)[0])
        assert max(agreements) > 0.99


def test_without_regulators_the_dense_scores_are_symmetric():
    ranking = go.rank_edges(confounded(2, genes=700)[0])
    assert ranking.dense_weight > 0 and 0 == ranking.scores.trace() < ranking.scores.max() <= 1
    assert np.array_equal(ranking.scores, ranking.scores.T)
    assert np.array_equal(ranking.signs, ranking.signs.T)


def test_shuffled_columns_give_few_likely_edges():
    data = np.random.default_rng(0).permuted(confounded(0)[0], axis=0)
    assert (go.rank_edges(data, regulators=range(40)).scores > 0.9).sum() <= 2


def test_a_sign_is_the_direct_effects_and_not_the_correlations():
    a, b, c = np.random.default_rng(0).normal(size=(3, 800))
    frame = pd.DataFrame({"a": a, "b": a + 0.6 * b})
    frame["target"] = 2 * frame.a - frame.b + 0.3 * c
    assert frame.corr().loc["b", "target"] > 0
    signs = go.rank_edges(frame, regulators=["a", "b"]).to_frame().set_index(["source", "target"])
    assert signs.sign["a", "target"] == 1 and signs.sign["b", "target"] == -1

    data, effects = confounded(3)
    best = go.rank_edges(data, regulators=range(len(effects))).to_frame(100)
    true = effects[best.source, best.target]
    assert np.array_equal(best.sign[true != 0], np.sign(true[true != 0]))


def test_a_batch_is_removed():
    rng = np.random.default_rng(0)
    frame, batch = pd.DataFrame(rng.normal(size=(200, 8))).add_prefix("g"), np.arange(200) % 2
    frame[["g0", "g1"]] += 3 * batch[:, None]
    assert go.rank_edges(frame).scores[0, 1] > 0.9
    frame["batch"] = np.array(["old", "new"])[batch]
    ranking = go.rank_edges(frame, covariates="batch")
    assert len(ranking.names) == 8 and ranking.scores.max() < 0.5


def test_depth_joins_no_counts():
    rng = np.random.default_rng(0)
    levels = rng.normal(size=(400, 40))
    levels[:, 1] -= levels[:, 0]
    counts = rng.poisson(np.exp(2 + 0.6 * levels + rng.normal(size=(400, 1))))
    best = go.rank_edges(counts, correlation="counts").to_frame(2)
    assert best.iloc[0].tolist() == pytest.approx([0, 1, 1, -1], abs=0.02)
    assert best.score[1] < 0.9


def test_a_regulators_by_genes_matrix_matches_brute_force():
    genes, sources = ["a", "b", "c", "d"], ["b", "outside"]
    pairs = [(r, g) for r in sources for g in genes if r != g]
    for seed in range(100):
        rng = np.random.default_rng(seed)
        scores = pd.DataFrame(rng.normal(size=(2, 4)), sources, genes)
        limits = pd.DataFrame(rng.normal(size=(2, 4)), sources, genes)
        ties = [(*(pairs[k] for k in rng.permutation(7)[:2]), rng.random()) for _ in range(4)]
        gains = {pair: scores.loc[pair] - limits.loc[pair] for pair in pairs}
        best = max(
            (set(kept) for size in range(8) for kept in itertools.combinations(pairs, size)),
            key=lambda kept, gains=gains, ties=ties: (
                sum(gains[pair] for pair in kept)
                - sum(price for a, b, price in ties if (a in kept) != (b in kept))
            ),
        )
        network = go.select_edges(scores, limits.iloc[::-1], coupling=ties)
        assert network.directed and set(network.edges()) == {(*p, scores.loc[p]) for p in best}


def test_an_array_needs_its_regulators_named():
    scores = np.array([[9, 0.2, -0.7, 0.1], [0.5, 0.6, 9, 0.3]])
    chosen = go.select_edges(scores, k=2, regulators=[0, 2], absolute=True)
    assert chosen.edges() == [(0, 2, -0.7), (2, 1, 0.6)]
    assert go.select_edges(scores, 0.4, regulators=[0, 2]).edges() == [(2, 1, 0.6), (2, 0, 0.5)]
    with pytest.raises(ValueError, match="regulators="):
        go.select_edges(scores, 0.4)
    with pytest.raises(ValueError, match="only 5 pairs"):
        go.select_edges(scores, k=6, regulators=[0, 2])
    with pytest.raises(ValueError, match="has no score"):
        go.select_edges(scores, 0.4, regulators=[0, 2], coupling=[((0, 1), (1, 3), 1)])
