import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse
from sklearn.datasets import load_wine

import graphopt as go

WINE = load_wine(as_frame=True).data
COV = WINE.corr()


def edge_set(network):
    return {frozenset(edge[:2]) for edge in network.edges()}


def test_labels_that_do_not_match_are_named():
    penalty = (0 * COV + 0.3).rename(index={"hue": "Hue"}, columns={"hue": "Hue"})
    with pytest.warns(UserWarning, match="only cov has 'hue', and only alpha has 'Hue'"):
        go.graphical_lasso(COV, penalty)
    with pytest.raises(ValueError, match="only cov has 'hue', and only alpha has 'Hue'"):
        go.graphical_lasso(COV, penalty.iloc[::-1, ::-1])
    with pytest.raises(ValueError, match="only truth has 'ash'"):
        go.metrics.edge_scores(go.learn_network(WINE.drop(columns="ash")), go.learn_network(WINE))
    with pytest.raises(ValueError, match="groups lacks 'ash'"):
        go.graphical_lasso(COV, 0.1, groups=dict.fromkeys(WINE.columns.drop("ash"), 1))


def test_repeated_names_cannot_be_matched():
    cov = pd.DataFrame(np.eye(3) + 0.5, list("aab"), list("aab"))
    assert go.graphical_lasso(cov, 0.1).names == tuple("aab")
    with pytest.raises(ValueError, match="'a' repeat"):
        go.graphical_lasso(cov.iloc[::-1], 0.1)


def test_shuffled_numbers_against_a_plain_matrix_warn():
    network = go.learn_network(pd.DataFrame(WINE.to_numpy()).iloc[:, ::-1])
    with pytest.warns(UserWarning, match="in another order.*by position"):
        go.metrics.edge_scores(network, np.eye(13))


def test_a_start_is_used_by_name():
    answer = go.graphical_lasso(COV.iloc[::-1, ::-1], 0.2, tol=1e-9)
    assert go.graphical_lasso(COV, 0.2, init=answer).n_iter == 0
    later = COV.iloc[3:, 3:].rename(index={"hue": "new"}, columns={"hue": "new"})
    assert edge_set(go.graphical_lasso(later, 0.2, init=answer)) == edge_set(
        go.graphical_lasso(later, 0.2)
    )


@pytest.mark.parametrize("wrap", [pd.DataFrame, pa.Table.from_pandas, "polars"])
def test_ordered_categories_have_ranks(wrap):
    levels = ["low", "mid", "high", "extreme"]
    answers = WINE.apply(lambda column: pd.qcut(column, 4, levels))
    expected = go.learn_network(answers.apply(lambda c: c.cat.codes), correlation="spearman")
    table = (
        pl.from_pandas(answers.astype(str)).cast(pl.Enum(levels))
        if wrap == "polars"
        else wrap(answers)
    )
    assert go.learn_network(table, correlation="spearman").edges() == expected.edges()
    with pytest.raises(TypeError, match="ordered categories.*spearman"):
        go.learn_network(table)


def test_one_error_lists_every_bad_column():
    table = WINE.assign(batch=1, plate=0, site="x", gap=WINE.ash.shift(), huge=np.inf)
    with pytest.raises(TypeError, match="'site'.*'huge'.*'gap'.*'batch', 'plate'"):
        go.learn_network(table)


@pytest.mark.parametrize("learn", [go.learn_network, go.isee])
def test_dropping_says_what_went(learn):
    table = WINE.assign(empty=np.nan, batch=1, rare=1.0 * (WINE.index == 5)).rename(index=str)
    table.loc[["5", "9"], "ash"] = np.nan
    with pytest.warns(UserWarning, match="2 of 178 rows.*'empty', 'batch', 'rare'"):
        network = learn(table, missing="drop", constant="drop")
    assert network.dropped == (("5", "9"), ("empty", "batch", "rare"))
    assert network.edges() == learn(WINE.drop(index=[5, 9])).edges()


def test_unnamed_columns_keep_their_numbers_when_some_are_dropped():
    with pytest.warns(UserWarning, match="columns 0;"):
        network = go.learn_network(np.c_[np.ones(178), WINE], constant="drop")
    assert network.names == tuple(range(1, 14))


def test_names_must_fit():
    assert go.isee(sparse.csr_array(WINE.to_numpy()), names=WINE.columns).names == tuple(WINE)
    with pytest.raises(ValueError, match="12 names, but there are 13"):
        go.learn_network(WINE.to_numpy(), names=WINE.columns[1:])
    with pytest.raises(ValueError, match="another order"):
        go.learn_network(WINE, names=WINE.columns[::-1])


@pytest.mark.parametrize(
    "rows",
    [range(178), pd.date_range("2020", periods=178), [f"Sample_{k}" for k in range(178)]],
)
def test_a_transposed_table_gets_a_hint(rows, recwarn):
    table = WINE.set_axis(rows)
    go.learn_network(table, alpha=0.9)
    assert not recwarn
    with pytest.warns(UserWarning, match="transposed"):
        go.learn_network(table.T, alpha=0.999)


def test_results_come_back_labelled():
    network = go.learn_network(WINE)
    partial, nodes = network.to_frame("partial_correlation"), network.to_frame("nodes")
    source, target, weight = network.to_frame().iloc[0]
    assert partial.loc[source, target] == weight
    pd.testing.assert_series_equal(
        nodes.degree, (partial != 0).sum() - 1, check_names=False, check_dtype=False
    )
    np.testing.assert_allclose(nodes.strength, partial.abs().sum() - 1)
    np.testing.assert_allclose(nodes.expected_influence, partial.sum() - 1)
    product = network.to_frame("precision") @ network.to_frame("covariance")
    np.testing.assert_allclose(product, np.eye(13), atol=1e-9)
    assert list(go.learn_network(WINE, alpha=2).to_frame()) == ["source", "target", "weight"]
