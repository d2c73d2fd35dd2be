"""The same data, permuted, relabelled and wrapped in another way, gives the same named result."""

import inspect

import anndata
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import graphopt as go
from covariances import penalty_matrix, seeds

SIZE = 7
TRUTH = go.datasets.band_precision(SIZE)
ROWS = go.datasets.sample(TRUTH, 300)
COV, PENALTY = np.corrcoef(ROWS.T), penalty_matrix(SIZE, 0)
GRAPH = np.abs(COV) * (np.abs(COV) > 0.1) * (1 - np.eye(SIZE))
IMAGE, MARKS = ROWS[:6, :5], np.array([[1, 0, 0, 0, 0], *[[0] * 5] * 4, [3, 0, 0, 0, 2]])
NAMINGS = [list("gfedcba"), [f"gene {k}" for k in range(8, 15)], [70, 11, 5, 9, 300, 42, 8]]


class Disguise:
    """Each call draws its own order and its own container."""

    def __init__(self, names, rng):
        self.names, self.rng = names, rng
        self.number = {str(name): k for k, name in enumerate(names)}

    def pick(self, *forms):
        return forms[0 if self.rng is None else self.rng.integers(len(forms))]()

    def shuffled(self, items):
        items = list(items)
        return items if self.rng is None else [items[k] for k in self.rng.permutation(len(items))]

    def frame(self, matrix):
        frame = pd.DataFrame(matrix, self.names, self.names)
        return frame.loc[self.shuffled(self.names), self.shuffled(self.names)]

    def square(self, matrix):
        frame = self.frame(matrix)
        as_csv = frame.rename(index=str, columns=str).reset_index()
        return self.pick(
            lambda: frame,
            lambda: xr.DataArray(frame),
            lambda: as_csv,
            lambda: pl.from_pandas(as_csv),
            lambda: pa.Table.from_pandas(frame),
        )

    def series(self, values):
        return pd.Series(values, self.names).loc[self.shuffled(self.names)]

    def table(self):
        frame = pd.DataFrame(ROWS, columns=self.names)[self.shuffled(self.names)]
        frame = frame.iloc[self.shuffled(range(len(ROWS)))].rename(columns=str)
        return self.pick(
            lambda: {"data": frame},
            lambda: {"data": frame.convert_dtypes()},
            lambda: {"data": pl.from_pandas(frame)},
            lambda: {"data": pl.from_pandas(frame).lazy()},
            lambda: {"data": pa.Table.from_pandas(frame)},  # which stores the index as a column
            lambda: {"data": pa.RecordBatch.from_pandas(frame)},
            lambda: {"data": anndata.AnnData(frame.rename(index=str))},
            lambda: {"data": xr.DataArray(frame)},
            lambda: {"data": frame.to_xarray()},
            lambda: {"data": frame.to_dict("list")},
            lambda: {"data": frame.to_records(index=False)},
            lambda: {"data": frame.to_numpy(), "names": frame.columns},
        )

    def graph(self, value, directed):
        arcs = zip(*np.nonzero(GRAPH if directed else np.triu(GRAPH)), strict=True)
        rows = self.shuffled((self.names[i], self.names[j], GRAPH[i, j]) for i, j in arcs)
        table = pd.DataFrame(rows, columns=["source", "target", value])
        kind = nx.DiGraph if directed else nx.Graph
        return self.pick(
            lambda: self.frame(GRAPH),
            lambda: rows,
            lambda: table,
            lambda: pl.from_pandas(table),
            lambda: pa.Table.from_pandas(table),
            lambda: nx.from_pandas_edgelist(table, edge_attr=True, create_using=kind),
            lambda: igraph.Graph.TupleList(rows, directed, edge_attrs=value),
        )

    def grid(self, values, turn=True):
        array = xr.DataArray(values, {"y": np.arange(6) + 0.5, "x": list("abcde")})
        array = array.isel(y=self.shuffled(range(6))) if turn else array
        return self.pick(lambda: array, lambda: array.T if turn else array)

    def ordered(self, names):
        return np.argsort([self.number[str(name)] for name in names])

    def network(self, network):
        order = self.ordered(network.names)
        return network._weights.toarray()[np.ix_(order, order)]

    def path(self, networks):
        return [self.network(network) for network in networks]


def cut(d):
    found = go.max_flow(d.graph("capacity", True), d.names[1], d.names[5])
    assert sum(edge[2] for edge in found.cut_edges()) == pytest.approx(found.flow)
    return [found.flow, *found.to_frame("nodes").source_side[d.names]]


def walk(d, spread=go.random_walker_graph):
    marks = {d.names[0]: 1, d.names[6]: 2}
    marks = d.pick(lambda: marks, lambda: pd.Series(marks), lambda: d.series([1, 0, 0, 0, 0, 0, 2]))
    return spread(d.graph("weight", False), marks).to_frame().loc[d.names]


def labelling(function, d, labels):
    unary = pd.DataFrame(ROWS[:SIZE, : len(labels)], d.names, labels).loc[d.shuffled(d.names)]
    steps = np.abs(np.subtract.outer(*[np.arange(len(labels))] * 2)) + np.tri(len(labels), k=-1)
    pairwise = pd.DataFrame(0.2 * steps, labels, labels).loc[d.shuffled(labels), d.shuffled(labels)]
    pairs = list(zip(d.names, d.names[1:], strict=False))
    return function(unary, pairs=pairs, pairwise=pairwise).labels[d.ordered(unary.index)]


def lagged(d):
    """Its rows cannot be shuffled."""
    series = ROWS[1:] + 0.5 * np.roll(ROWS[:-1], 1, axis=1)
    frame = pd.DataFrame(series, columns=d.names)[d.shuffled(d.names)]
    result, order = go.learn_lagged_network(frame), d.ordered(frame.columns)
    return [result.effects[0][np.ix_(order, order)], d.network(result.contemporaneous)]


def prox(d):
    z = d.frame(COV)
    order = d.ordered(z.columns)
    return go.degree_prox(z, go.degree_weights(SIZE) / 5)[np.ix_(order, order)]


def sample(d):
    precision = d.frame(TRUTH)
    return np.cov(go.datasets.sample(precision, 10**6)[:, d.ordered(precision.columns)].T) / 10


def compare(d):
    other = pd.DataFrame(ROWS[:99], columns=d.names)[d.shuffled(d.names)].rename(columns=str)
    table = d.table()
    first = (
        pd.DataFrame(table["data"], columns=table["names"]) if "names" in table else table["data"]
    )
    return d.network(go.compare_networks(first, other).network(fdr=1))


def conditions(d):
    table = d.table()
    return d.path(
        go.learn_networks([table["data"]] * 2, names=table.get("names"), alpha=0.1, coupling=0.1)
    )


def start(d):
    return go.graphical_lasso(d.frame(COV).loc[d.names[2:], d.names[2:]], 0.3)


CASES = {
    go.graphical_lasso: lambda d: d.network(
        go.graphical_lasso(d.square(COV), d.square(PENALTY), init=start(d))
    ),
    go.graphical_lasso_path: lambda d: d.path(
        go.graphical_lasso_path(d.square(COV), [0.1], groups=d.series(list("aabbccc")))
    ),
    go.quadratic_graphical_lasso: lambda d: d.network(
        go.quadratic_graphical_lasso(d.square(COV), 0.2)
    ),
    go.banerjee_alpha: lambda d: go.banerjee_alpha(d.square(np.cov(ROWS.T)), 50),
    go.scale_free: lambda d: d.network(go.scale_free(d.square(COV), 0.1, init=d.square(TRUTH))),
    go.scale_free_path: lambda d: d.path(go.scale_free_path(d.square(COV), n_alphas=3)),
    go.reweighted_l1: lambda d: d.network(go.reweighted_l1(d.square(COV), 0.1)),
    go.degree_penalty: lambda d: go.degree_penalty(d.square(COV), go.degree_weights(SIZE)),
    go.degree_prox: prox,
    go.select_edges: lambda d: d.network(go.select_edges(d.square(COV), d.square(PENALTY))),
    go.learn_network: lambda d: d.network(go.learn_network(**d.table())),
    go.neighborhood_selection: lambda d: d.network(
        go.neighborhood_selection(**d.table(), alpha=0.1)
    ),
    go.isee: lambda d: np.sign(
        d.network(go.isee(**d.table(), threshold=3))
    ),  # its pairs are random
    go.edge_tests: lambda d: d.network(go.edge_tests(**d.table()).network(fdr=1)),
    go.compare_networks: compare,
    go.joint_graphical_lasso: lambda d: d.path(
        go.joint_graphical_lasso([d.frame(COV), d.frame(COV**2)], 0.1, 0.1)
    ),
    go.latent_graphical_lasso: lambda d: d.network(
        go.latent_graphical_lasso(d.square(COV), 0.2, 0.3)
    ),
    go.learn_networks: conditions,
    go.bootstrap_network: lambda d: d.network(
        go.bootstrap_network(**d.table(), n_resamples=2).network
    ),
    go.check_network: lambda d: d.network(
        go.check_network(**d.table(), n_controls=1, n_splits=1).network
    ),
    go.learn_lagged_network: lagged,
    go.rank_edges: lambda d: d.network(go.rank_edges(**d.table()).network(SIZE - 1)) > 0,
    go.select_edges_path: lambda d: d.network(
        go.select_edges_path(d.frame(COV), [(d.names[:2], d.names[2:4], 1)]).network(0.1)
    ),
    go.parametric_cut: lambda d: (
        go.parametric_cut(
            d.series(ROWS[0]), 0, graph=d.graph("capacity", True), sink_slope=d.series(ROWS[1] ** 2)
        )
        .to_frame("nodes")
        .loc[d.names]
    ),
    go.total_variation: lambda d: (
        go.total_variation(d.series(ROWS[0]), 0.3, graph=d.graph("weight", False))
        .to_frame()
        .loc[d.names]
    ),
    go.max_flow: cut,
    go.random_walker_graph: walk,
    go.propagate_labels: lambda d: walk(d, go.propagate_labels),
    go.neighbor_graph: lambda d: go.neighbor_graph(d.table()["data"], 2).sum(),
    go.minimize_binary: lambda d: labelling(go.minimize_binary, d, ["no", "yes"]),
    go.minimize_energy: lambda d: labelling(go.minimize_energy, d, ["low", "mid", "high"]),
    go.alpha_expansion: lambda d: labelling(go.alpha_expansion, d, ["low", "mid", "high"]),
    go.alpha_beta_swap: lambda d: labelling(go.alpha_beta_swap, d, ["low", "mid", "high"]),
    go.segment: lambda d: go.segment(d.grid(IMAGE, False), d.grid(MARKS)).labels,
    go.graph_cut: lambda d: go.graph_cut(d.grid(IMAGE, False), d.grid(MARKS)).labels,
    go.random_walker: lambda d: go.random_walker(d.grid(IMAGE, False), d.grid(MARKS)).probabilities,
    go.grid_cut: lambda d: (
        go.grid_cut(d.grid(IMAGE**2, False), d.grid(1 / IMAGE**2), 1).source_side
    ),
    go.image_graph: lambda d: go.image_graph(d.grid(IMAGE, False)).toarray(),
    go.datasets.sample: sample,
    go.metrics.edge_scores: lambda d: go.metrics.edge_scores(
        d.graph("weight", False), d.square(TRUTH)
    ),
    go.metrics.roc_curve: lambda d: go.metrics.roc_curve(
        go.graphical_lasso_path(d.square(COV), n_alphas=4), d.graph("weight", False)
    ),
}


def test_every_public_function_that_takes_data_is_covered():
    public = [getattr(m, name) for m in (go, go.datasets, go.metrics) for name in m.__all__]
    uncovered = {f.__name__ for f in public if inspect.isfunction(f) and f not in CASES}
    makers = {name for name in go.datasets.__all__ if name.endswith("_precision")}
    of_files = {"report", "save", "load", "write_dimacs", "read_dimacs", "read_table", "read_uai"}
    assert uncovered == {"degree_weights", "grid_offsets", "show_config", *of_files, *makers}


@pytest.mark.filterwarnings("error::UserWarning:test_any_form")
@pytest.mark.parametrize("function", CASES, ids=lambda function: function.__name__)
@settings(max_examples=settings().max_examples // 4)
@given(st.sampled_from(NAMINGS), seeds)
def test_the_named_result_is_the_same(function, names, seed):
    expected = CASES[function](Disguise(list("abcdefg"), None))
    found = CASES[function](Disguise(names, np.random.default_rng(seed)))
    np.testing.assert_allclose(np.asarray(found, float), np.asarray(expected, float), atol=3e-3)
