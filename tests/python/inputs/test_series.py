"""A column from any library keeps its labels, its order of categories and its missing values."""

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from anndata import AnnData

import graphopt as go

ROWS = go.datasets.sample(go.datasets.band_precision(5), 300)
NAMES, ROW_NAMES = list("abcde"), [f"c{k}" for k in range(300)]
LEVELS, STAGES = ["low", "mid", "high"], ["mid", "high", "low"] * 100
FUSED = {"alpha": 0.1, "coupling": 0.1, "penalty": "fused"}


def arrow(items, levels):
    codes = pa.array([None if x is None else levels.index(x) for x in items], pa.int8())
    return pa.DictionaryArray.from_arrays(codes, levels, ordered=True)


ORDERED = {
    "pandas": lambda items, levels: pd.Series(pd.Categorical(items, levels, ordered=True)),
    "categorical": lambda items, levels: pd.Categorical(items, levels, ordered=True),
    "index": lambda items, levels: pd.CategoricalIndex(items, levels, ordered=True),
    "pandas on arrow": lambda *given: pd.Series(pd.arrays.ArrowExtensionArray(arrow(*given))),
    "polars": lambda items, levels: pl.Series(items, dtype=pl.Enum(levels)),
    "arrow": arrow,
    "chunks": lambda items, levels: pa.chunked_array(
        [arrow(items[:2], levels), arrow(items[2:], levels)]
    ),
}
each_library = pytest.mark.parametrize("make", ORDERED.values(), ids=ORDERED)


@each_library
def test_categories_order_the_conditions(make):
    by, columns = make(STAGES, LEVELS), dict(zip(NAMES, ROWS.T, strict=True))
    assert go.learn_networks(ROWS, by=by, **FUSED).conditions == tuple(LEVELS)
    assert go.learn_networks({**columns, "g": by}, by="g", **FUSED).conditions == tuple(LEVELS)
    assert go.estimators.JointGraphicalLasso(0.1, 0.1).fit(ROWS, by).conditions_ == tuple(LEVELS)


@each_library
def test_a_missing_condition_is_named(make):
    with pytest.raises(ValueError, match="no value in row 4"):
        go.learn_networks(ROWS, by=make([*STAGES[:4], None, *STAGES[5:]], LEVELS), **FUSED)


@each_library
def test_seeds_keep_their_order_and_their_blanks(make):
    walk = go.random_walker_graph(nx.path_graph(4), make(["high", None, None, "low"], LEVELS))
    assert walk.classes.tolist() == ["low", "high"]
    assert walk.labels.tolist() == ["high", "high", "low", "low"]


@pytest.mark.parametrize(
    "make", [pl.Series, pa.array, pd.array, lambda x: np.ma.masked_invalid(np.array(x, float))]
)
def test_a_null_among_numbered_seeds_is_unlabelled(make):
    assert go.random_walker_graph(nx.path_graph(4), make([1, None, None, 2])).labels.tolist() == [
        1,
        1,
        2,
        2,
    ]


@each_library
def test_the_ends_of_edges_keep_their_order_and_their_blanks(make):
    table = {
        "source": make(["low", "mid", "mid"], LEVELS),
        "target": make(["mid", "high", "high"], LEVELS),
        "capacity": [9, 2, 3],
    }
    cut = go.max_flow(table, "low", "high")
    assert (cut.flow, cut.nodes) == (5, tuple(LEVELS))
    with pytest.raises(ValueError, match="edge 1 .*lacks an end"):
        go.max_flow({**table, "target": make(["mid", None, "high"], LEVELS)}, "low", "high")


def test_a_polars_categorical_has_no_order():
    table = pl.DataFrame({"x": ROWS[:, 0], "g": pl.Series(STAGES, dtype=pl.Categorical)})
    with pytest.raises(TypeError, match="without an order"):
        go.learn_network(table, correlation="spearman")


FRAME = pd.DataFrame(ROWS, ROW_NAMES, NAMES)
SHUFFLED = pd.Series(["u", "v"] * 150, ROW_NAMES).sample(frac=1, random_state=0)


@pytest.mark.parametrize("by", [SHUFFLED, xr.DataArray(SHUFFLED)], ids=["pandas", "xarray"])
@pytest.mark.parametrize(
    "make", [pd.DataFrame, AnnData, xr.DataArray, xr.Dataset.from_dataframe, pa.Table.from_pandas]
)
def test_conditions_are_matched_to_rows_by_name(make, by):
    wanted = go.learn_networks(ROWS, by=["u", "v"] * 150, **FUSED)["u"].precision
    assert abs(go.learn_networks(make(FRAME), by=by, **FUSED)["u"].precision - wanted).max() < 1e-9


def test_columns_of_different_libraries_are_matched_by_name():
    table = {"a": FRAME.a, "b": xr.DataArray(FRAME.b[::-1]), "c": pl.Series(ROWS[:, 2])}
    wanted = go.learn_network(ROWS[:, :3], alpha=0.1).precision
    assert abs(go.learn_network(table, alpha=0.1).precision - wanted).max() < 1e-9


def test_a_mask_of_regulators_is_matched_by_name():
    mask = pd.Series([True, False, False, False, False], NAMES)[::-1]
    assert go.rank_edges(FRAME, regulators=mask).regulators == (0,)


def test_the_columns_of_a_flow_networks_edges_are_matched_by_name():
    edges = pd.DataFrame({"tail": [0, 1], "head": [1, 2], "capacity": [5, 2]}, ["x", "y"])
    network = go.FlowNetwork(3)
    network.add_edges(edges["tail"], edges["head"][::-1], edges["capacity"][::-1])
    network.set_terminals(source=[9, 0, 0], sink=[0, 0, 9])
    assert network.solve().source_side.tolist() == [True, True, False]


def test_groups_of_a_figure_keep_their_order_and_labels():
    network, groups = go.learn_network(FRAME, alpha=0.1), ["mid", "high", "low", None, "mid"]
    legend = go.plot.network(network, groups=ORDERED["polars"](groups, LEVELS)).get_legend()
    assert [text.get_text() for text in legend.get_texts()] == LEVELS
    named = pd.Series(list("ppqqq"), NAMES)[::-1]
    ours, theirs = (
        go.plot.network(network, groups=g).collections[1].get_facecolors()
        for g in (xr.DataArray(named), named)
    )
    assert np.array_equal(ours, theirs)
