import numpy as np
import pandas as pd
import pytest

import graphopt as go
from gene_cases import simulated, undirected_precision
from graphopt._statistics.inference import ranking as module

DATA, GOLD = simulated(100, size=40)
FRAME = pd.DataFrame(DATA, columns=[f"g{k}" for k in range(40)])


def test_regulations_rank_higher_than_by_correlation():
    ours, plain = np.mean(
        [
            [
                undirected_precision(s, gold)
                for s in (go.rank_edges(x).scores, abs(np.corrcoef(x.T)))
            ]
            for x, gold in map(simulated, range(101, 104))
        ],
        axis=0,
    )
    assert ours > 1.25 * plain


def test_a_shared_regulator_explains_its_targets_correlation():
    data = np.random.default_rng(0).normal(size=(300, 12))
    data[:, 1:5] += 2 * data[:, :1]
    scores = go.rank_edges(data).scores
    assert scores[0, 1:5].min() > 0.9
    assert scores[1:, 1:].max() < 0.5


def test_scores_depend_on_neither_units_nor_threads():
    scores = go.rank_edges(DATA, n_threads=1).scores
    assert np.array_equal(scores, scores.T)
    assert 0 == scores.min() == scores.trace() < scores.max() <= 1
    np.testing.assert_allclose(
        go.rank_edges(DATA * 2.0 ** np.arange(40), n_threads=3).scores, scores, atol=1e-6
    )


def test_edges_leave_only_the_regulators():
    is_regulator = GOLD.any(axis=1)
    with pytest.warns(UserWarning, match="1 of the regulators .* 'absent'"):
        ranking = go.rank_edges(FRAME, regulators=[*FRAME.columns[is_regulator], "absent"])
    assert np.array_equal(ranking.scores > 0, is_regulator[:, None] & ~np.eye(40, dtype=bool))
    for same in (is_regulator, np.flatnonzero(is_regulator)):
        assert np.array_equal(go.rank_edges(FRAME, regulators=same).scores, ranking.scores)
    best = ranking.to_frame(20)
    assert (
        GOLD[FRAME.columns.get_indexer(best.source), FRAME.columns.get_indexer(best.target)].mean()
        > 0.5
    )
    with pytest.raises(ValueError, match="none of the regulators"):
        go.rank_edges(FRAME, regulators=["G1"])


@pytest.mark.parametrize("regulators", [None, range(3, 20)])
def test_the_views_hold_the_best_scores(monkeypatch, regulators):
    ranking = go.rank_edges(FRAME, regulators=regulators)
    listed = ranking.scores if regulators else np.triu(ranking.scores)
    wanted = np.sort(listed[listed > 0])[::-1]
    assert np.array_equal(ranking.to_frame().score, wanted)
    monkeypatch.setattr(module, "_MOST_LISTED", 50)
    with pytest.warns(UserWarning, match="only the best 50"):
        assert np.array_equal(ranking.to_frame().score, wanted[:50])
    assert ranking.network(30).edges() == go.select_edges(ranking, k=30).edges()
