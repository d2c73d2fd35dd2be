from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import graphopt as go

CLUB = nx.karate_club_graph()
PIPES = [("s", "a", 3), ("s", "b", 2), ("a", "b", 1), ("a", "t", 2), ("b", "t", 3)]
TABLE = pd.DataFrame(PIPES, columns=["source", "target", "capacity"])


def test_a_cut_and_its_flows_come_back_by_name():
    cut = go.max_flow(TABLE, "s", "t", return_flows=True)
    assert (cut.flow, cut.cut_edges()) == (5, PIPES[:2])
    assert set(cut.to_frame("flows").itertuples(index=False, name=None)) == set(PIPES)
    assert list(cut.to_frame()) == list(TABLE)
    with pytest.raises(ValueError, match="source_side"):
        go.grid_cut([[1]], [[1]], 1).cut_edges()


def test_a_pivot_may_lack_rows_and_columns():
    pivot = TABLE.pivot(index="source", columns="target", values="capacity")
    assert go.max_flow(pivot.fillna(0), "s", "t").flow == 5
    with pytest.raises(ValueError, match="fillna"):
        go.max_flow(pivot, "s", "t")


def test_a_labelled_matrix_still_takes_positions():
    matrix = pd.DataFrame([[0, 4], [1, 0]], ["source", "target"], ["source", "target"])
    assert go.max_flow(matrix, 0, 1).flow == go.max_flow(matrix, "source", "target").flow == 4


@pytest.mark.parametrize("quarter", [Fraction(1, 4), Decimal("0.25")])
def test_any_kind_of_number_is_a_capacity(quarter):
    assert go.max_flow(nx.DiGraph([(0, 1, {"capacity": quarter})]), 0, 1).flow == 0.25


@pytest.mark.parametrize("wrap", [nx.from_pandas_edgelist, lambda table, edge_attr: table])
def test_a_function_gives_the_weight(wrap):
    graph = wrap(pd.DataFrame({"source": [0, 1], "target": [1, 2], "w": [3, 1]}), edge_attr=True)
    walk = go.random_walker_graph(graph, {0: 1, 2: 2}, weight=lambda u, v, edge: edge["w"] ** 2)
    assert walk.probabilities[0, 1] == pytest.approx(0.9)


def test_an_attribute_that_no_edge_has_is_named():
    with pytest.warns(UserWarning, match="'wieght'.*name one of 'weight'"):
        go.random_walker_graph(CLUB, {0: 1, 33: 2}, weight="wieght")
    with pytest.warns(UserWarning, match="name one of 'capacity' with weight="):
        go.random_walker_graph(TABLE, {"s": 1, "t": 2})
    with pytest.raises(ValueError, match="name one of 'weight' with capacity="):
        go.max_flow(CLUB, 0, 33)


def test_three_triples_are_ambiguous(recwarn):
    assert go.max_flow([(0, 1, 5), (1, 2, 3), (0, 2, 1), (2, 3, 9)], 0, 3).flow == 4
    assert go.max_flow(PIPES[:3], "s", "b").flow == 3
    go.max_flow([[0, 5, 1], [0, 0, 2], [0, 0, 0]], 0, 2)
    assert not recwarn
    for kind in (tuple, list):
        with pytest.warns(UserWarning, match="both a 3 by 3 matrix and a list of edges"):
            go.max_flow(list(map(kind, [(0, 1, 5), (1, 2, 3), (0, 2, 1)])), 0, 2)


def test_an_edge_may_be_listed_once_or_from_both_ends():
    edges = [("a", "b", 3), ("b", "a", 3), ("b", "c", 1)]
    assert go.random_walker_graph(edges, {"a": 1, "c": 2}).probabilities[0, 1] == 0.75
    with pytest.raises(ValueError, match="not symmetric between nodes '.' and '.'"):
        go.random_walker_graph([*edges, ("c", "b", 2)], {"a": 1, "c": 2})


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (TABLE.assign(capacity=[1, 1, np.nan, 1, 1]), r"edge \('a', 'b'\) is nan"),
        (TABLE.assign(target=["a", None, "b", "t", "t"]), "edge 1 of capacities lacks an end"),
    ],
)
def test_a_bad_row_is_named(table, words):
    with pytest.raises(ValueError, match=words):
        go.max_flow(table, "s", "t")


def test_labels_may_be_text():
    expected = go.random_walker_graph(CLUB, {0: 2, 33: 1}).labels
    series = pd.Series({33: "chair", 0: "coach"})
    for seeds in (series.to_dict(), series, series.reindex(range(34)).astype("category")):
        walk = go.random_walker_graph(CLUB, seeds)
        assert walk.labels.tolist() == np.array(["", "chair", "coach"])[expected].tolist()
    assert go.graph_cut([[0, 0.1, 1]], [["a", None, "b"]]).labels.tolist() == [["a", "a", "b"]]


@pytest.mark.parametrize(
    ("seeds", "words"),
    [
        ({0: 1, 33: 1}, "only the label 1"),
        ({0: 0, 5: 2, 33: 1}, "class 0"),
        ([1] + [-1] * 32 + [2], "scikit-learn"),
        ([1, 0, 2] + [-1] * 31, "scikit-learn"),
    ],
)
def test_doubtful_seeds_warn(seeds, words):
    with pytest.warns(UserWarning, match=words):
        go.random_walker_graph(CLUB, seeds)


def test_a_shuffled_series_on_a_plain_matrix_warns():
    with pytest.warns(UserWarning, match="by position"):
        go.random_walker_graph(np.ones((3, 3)), pd.Series([1, 0, 2])[::-1])
