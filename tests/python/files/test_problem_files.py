import gzip
import io
import itertools
import lzma

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from scipy import sparse

import graphopt as go
from covariances import seeds

PIPES = "c two routes\np max 4 5\nn 1 s\nn 4 t\na 1 2 5\na 1 3 4\na 2 3 1\na 2 4 3\na 3 4 9\n"
MODEL = "MARKOV\n2\n2 3\n2\n1 0\n2 0 1\n\n2\n1 2\n\n6\n1 2 3\n4 9 0\n"


@pytest.mark.parametrize(
    "data",
    [
        PIPES.replace("\n", "\r\n").encode(),
        PIPES.replace("\n", "\r").strip().encode(),
        PIPES.replace(" ", " \t").replace("\n", " \n\n ").encode("utf-8-sig"),
        PIPES.upper().encode("utf-16"),
        PIPES.replace("two routes", "deux conduites d'été").encode("cp1252"),
        gzip.compress(PIPES.encode()),
        lzma.compress(PIPES.encode()),
    ],
    ids=range(7),
)
def test_dimacs_is_read_however_it_was_saved(data, tmp_path):
    (tmp_path / "pipes.max").write_bytes(data)
    problem = go.read_dimacs(tmp_path / "pipes.max")
    assert problem.capacities.data.tolist() == [5, 4, 1, 3, 9] and problem[1:] == (0, 3)
    assert go.max_flow(*problem).flow == go.max_flow(**problem).flow == 8


@given(seeds)
def test_a_written_problem_has_networkxs_flow(tmp_path_factory, seed):
    rng, size = np.random.default_rng(seed), 8
    tails, heads = rng.integers(size, size=(2, 30))
    values = rng.integers(2**50, size=30) if seed % 2 else np.exp(rng.normal(0, 3, 30))
    if seed % 4 == 0:
        values[(tails > 1) & (rng.random(30) < 0.3)] = np.inf
    sources, sinks = [0, 1][: 1 + seed % 3 % 2], [7, 6][: 1 + seed % 5 % 2]
    graph = nx.DiGraph([("s", k) for k in sources] + [(k, "t") for k in sinks])
    for tail, head, value in zip(tails.tolist(), heads.tolist(), values.tolist(), strict=True):
        before = graph.get_edge_data(tail, head, {"capacity": 0})["capacity"]
        graph.add_edge(tail, head, capacity=before + value)
    arcs = sparse.coo_array((values, (tails, heads)), shape=(size, size))
    path = go.write_dimacs(tmp_path_factory.mktemp("flow") / "a.max.gz", arcs, sources, sinks)
    assert b"inf\n" not in gzip.decompress(path.read_bytes())
    read, finite = go.read_dimacs(path), np.isfinite(values)
    assert isinstance(read.source, int) and isinstance(read.sink, int)
    assert read.capacities.data[:30][finite].tolist() == values[finite].tolist()
    assert go.max_flow(*read).flow == pytest.approx(nx.maximum_flow_value(graph, "s", "t"))


def test_large_integers_stay_exact_and_names_become_comments(tmp_path):
    most = 2**63 - 1
    path = go.write_dimacs(tmp_path / "a.max", [("s\np", "t", most)] * 2, "s\np", "t")
    assert path.read_text().startswith('c node 1 is "s\\np"\n')
    assert go.max_flow(*go.read_dimacs(path)).flow == 2 * most


def test_a_refused_problem_leaves_the_old_file(tmp_path):
    (path := tmp_path / "a.max").write_text("old")
    with pytest.raises(ValueError, match="negative"):
        go.write_dimacs(path, [[0, -1], [0, 0]], 0, 1)
    with pytest.raises(ValueError, match="both a source and a sink"):
        go.write_dimacs(path, [[0, 1], [0, 0]], 0, 0)
    assert [one.read_text() for one in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("max", "min", 'line 2: expected "max"'),
        ("p max 4 5\n", "", "line 2: expected a problem line"),
        ("4 5", "4 2000000000", "line 2: .*2000000000 arcs.*cut short"),
        ("4 5", "4 4", "line 9: there are more than the 4 arcs"),
        ("a 3 4 9\n", "", "line 8: the file ends after 4 of the 5 arcs"),
        ("n 4 t\n", "", "no sink"),
        ("n 4 t", "n 1 t", "line 4: node 1 is both"),
        ("a 2 3", "a 0 3", 'line 7: expected the arc\'s tail.* from 1 to 4, but found "0"'),
        ("a 2 3 1", "a 2 5 1", "line 7: expected the arc's head"),
        ("a 2 3 1", "a 2 3 -1", "line 7: .*not negative"),
        ("a 2 3 1", "a 2 3 1,5", 'line 7: .*found "1,5"'),
        ("a 2 3 1", "a 2 3 nan", "line 7"),
        ("a 2 3 1", "a 2 3", "line 7: .*the line ends"),
        ("a 2 3 1", "a 2 3 1 7", "line 7: expected the end of the line"),
        ("a 2 3 1", f"a 2 3 {2**63}", "line 7: .*64 bits"),
        ("a 2 3 1", "a 2 3 1e999", "line 7: .*too large"),
    ],
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_fault_in_dimacs_gives_its_line(old, new, message, end):
    with pytest.raises(ValueError, match=message):
        go.read_dimacs(io.BytesIO(PIPES.replace(old, new).replace("\n", end).encode()))


def test_a_file_that_expands_too_far_or_is_cut_short_is_refused():
    packed = gzip.compress(PIPES.encode() + b"\n" * 5000)
    with pytest.raises(ValueError, match="expands past 1,000 bytes.*max_bytes="):
        go.read_dimacs(io.BytesIO(packed), max_bytes=1000)
    with pytest.raises(ValueError, match="cut short"):
        go.read_dimacs(io.BytesIO(packed[:-9]))
    with pytest.raises(ValueError, match="expands past 256 MB"):
        go.read_uai(io.BytesIO(gzip.compress(bytes(10**7)) * 1000))


def test_a_model_of_unequal_labels_has_brute_forces_answer():
    for seed in range(200):
        rng = np.random.default_rng(seed)
        counts = rng.integers(1, 5, 4)
        scopes = [rng.permutation(4)[: rng.integers(3)] for _ in range(7)]
        tables = [rng.random(counts[one]) * (rng.random(counts[one]) < 0.95) for one in scopes]
        words = ["BAYES" if seed % 2 else "MARKOV", 4, *counts, 7]
        words += [word for scope in scopes for word in (len(scope), *scope)]
        words += [word for table in tables for word in (np.size(table), *np.ravel(table))]
        model = go.read_uai(io.StringIO(" \n"[seed % 2].join(map(str, words))))
        products = {
            x: np.prod([t[tuple(np.take(x, s))] for s, t in zip(scopes, tables, strict=True)])
            for x in itertools.product(*map(range, counts))
        }
        if max(products.values()) == 0:
            with pytest.raises(ValueError, match="forbid|infinite"):
                go.minimize_energy(**model)
            continue
        best = go.minimize_energy(**model)
        assert np.exp(-best.energy) == pytest.approx(max(products.values()), rel=1e-12, abs=0)
        assert products[tuple(best.labels)] == pytest.approx(max(products.values()), abs=0)


def test_a_value_past_the_range_of_floats_keeps_its_logarithm():
    unary = go.read_uai(io.StringIO("MARKOV 1 2 1 1 0 2 1e-400 2e400"))["unary"]
    assert unary[0] == pytest.approx([400 * np.log(10), -400 * np.log(10) - np.log(2)])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("MARKOV", "p max", "line 1: expected MARKOV or BAYES"),
        ("MARKOV\n2", "MARKOV\n2000000000", "line 2: .*cannot hold"),
        ("2 3\n2", "2 2000000000\n2", "line 3: .*number of labels"),
        ("2 3\n2", "900 900\n2", "line 6: the factors have 810900 values"),
        ("2 0 1", "3 0 1 0", "line 6: factor 1 joins 3 variables"),
        ("2 0 1", "2 0 2", "line 6: expected a variable"),
        ("2 0 1", "2 1 1", "line 6: .*twice"),
        ("\n6\n", "\n5\n", "line 11: .*has 5 values, but .* make 6"),
        ("4 9 0", "4 -9 0", "line 13: .*not negative"),
        ("4 9 0", "4 inf 0", "line 13: .*infinite"),
        ("4 9 0", "4 9", "line 13: .*the file ends"),
        ("4 9 0", "4 9 0 1", "line 13: expected nothing after"),
    ],
)
def test_a_fault_in_a_model_gives_its_line(old, new, message):
    with pytest.raises(ValueError, match=message):
        go.read_uai(io.StringIO(MODEL.replace(old, new)))


def test_a_model_that_no_memory_holds_is_refused():
    text = f"MARKOV 100001 {'2 ' * 100_000} 200000 100000 {'2 0 1 ' * 100_000} {'1 ' * 500_000}"
    with pytest.raises(MemoryError, match="line 1"):
        go.read_uai(io.StringIO(text))
