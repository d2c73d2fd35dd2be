import csv
import gzip
import inspect
import io
import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import graphopt as go
from graphopt._cli.main import COMMANDS, build_parser

COMMAND = [sys.executable, "-m", "graphopt"]
PIPES = Path(__file__).parents[3] / "docs" / "examples" / "pipes.max"
TABLE = pd.DataFrame(go.datasets.sample(go.datasets.band_precision(6), 300), columns=[*"abcdef"])


@pytest.fixture(autouse=True)
def _tables(folder):
    TABLE.to_csv("data.csv")
    TABLE[:150].to_csv("early.csv")
    TABLE[150:].to_csv("late.csv")
    TABLE.assign(id=np.arange(300) // 10, arm=[*"xy"] * 150)[["id", "arm", *TABLE]].to_csv(
        "long.csv", index=False
    )
    TABLE.T.to_csv("genes.tsv", sep="\t")
    TABLE.corr().to_csv("matrix.csv")
    Path("factors.txt").write_text("a\nc\n")
    Path("pairs.csv").write_text("from,to\na,f\n")


def frame_of(text):
    return pd.read_csv(io.BytesIO(text), float_precision="round_trip")


HALVES = {"early": TABLE[:150], "late": TABLE[150:]}
LONG = {"covariates": {"arm": [*"xy"] * 150}, "subjects": np.arange(300) // 10}
CALLS = {
    "learn data.csv": lambda: go.learn_network(TABLE),
    "learn data.csv --alpha 0.1 --no-standardize --option tol=1e-10 --required pairs.csv": lambda: (
        go.learn_network(TABLE, alpha=0.1, standardize=False, tol=1e-10, required=[("a", "f")])
    ),
    "learn --correlation auto long.csv --subjects id --covariates arm --kinds a=ordinal": lambda: (
        go.learn_network(TABLE, correlation="auto", kinds={"a": "ordinal"}, **LONG)
    ),
    "learn matrix.csv --n-samples 300": lambda: go.learn_network(cov=TABLE.corr(), n_samples=300),
    "learn data.csv --check": lambda: go.check_network(TABLE),
    "test data.csv --level 0.9": lambda: go.edge_tests(TABLE, level=0.9),
    "compare early.csv late.csv": lambda: go.compare_networks(HALVES),
    "compare long.csv --by arm --test permutation --n-permutations 9 --gamma 0": lambda: (
        go.compare_networks(TABLE, by=[*"xy"] * 150, test="permutation", n_permutations=9, gamma=0)
    ),
    "bootstrap data.csv --n-resamples 9 --random-state 4": lambda: go.bootstrap_network(
        TABLE, n_resamples=9, random_state=4
    ),
    "rank genes.tsv --transpose --regulators @factors.txt": lambda: go.rank_edges(
        TABLE, regulators=["a", "c"]
    ),
}


@pytest.mark.parametrize("words", CALLS)
def test_a_command_gives_what_its_function_gives_in_every_format(run, words):
    expected = CALLS[words]().to_frame()
    files = "-o a.tsv.gz -o a.xlsx -o a.parquet -o a.graphml -o a.svg -o a.zip"
    code, out, err = run(f"{words} -o - {files} --report a.html --title Ours --nodes nodes.csv")
    assert code == 0 and "rows and" in err
    for found in (
        frame_of(out),
        frame_of(gzip.decompress(Path("a.tsv.gz").read_bytes()).replace(b"\t", b",")),
        pd.read_excel("a.xlsx"),
        pd.read_parquet("a.parquet"),
        go.load("a.zip").to_frame(),
    ):
        pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-7)
    assert list(nx.read_graphml("a.graphml")) == list(pd.read_csv("nodes.csv").node) == [*TABLE]
    assert "<svg" in Path("a.svg").read_text() and "Ours" in Path("a.html").read_text("utf-8")


def test_results_can_be_cut_down(run):
    assert len(frame_of(run("test data.csv --fdr 0.001")[1])) == 5
    assert len(frame_of(run("rank data.csv --top 4")[1])) == 4
    assert run("learn data.csv --alpha 9 -q")[1:] == (b"source,target,weight\n", "")
    assert "folds" in run("learn data.csv --alpha cv --progress")[2]


@pytest.mark.parametrize(
    ("name", "functions"),
    [
        ("learn", [go.learn_network, go.read_table]),
        ("test", [go.edge_tests]),
        ("compare", [go.compare_networks]),
        ("bootstrap", [go.bootstrap_network]),
        ("rank", [go.rank_edges]),
        ("segment", [go.segment]),
        ("energy", [go.minimize_energy, go.read_uai]),
    ],
)
def test_every_option_of_a_function_has_a_flag(name, functions):
    given_by_files = {"cov", "names", "keep", "pairs", "graph", "weights", "neighbors", "offsets"}
    given_by_files |= {"edge_weight"} if name == "energy" else set()
    text = build_parser()[1][name].format_help()
    for function in functions:
        for one in inspect.signature(function).parameters.values():
            if one.kind == one.KEYWORD_ONLY and one.name not in given_by_files:
                assert f"--{one.name.replace('_', '-')}" in text


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.name)
def test_the_examples_in_the_help_are_well_formed(command):
    parser = build_parser()[1][command.name]
    for example in command.examples:
        words = shlex.split(example.partition(">")[0])
        assert words[0] in str(parser.parse_intermixed_args(words))


def test_a_name_is_never_a_formula(run):
    names = ["=1+1", "+cmd", "@x", "-a", "-1", 'b\r"c']
    TABLE.set_axis(names, axis=1).to_csv("data.csv", quoting=csv.QUOTE_ALL)

    def written(flags):
        rows = list(csv.reader(io.StringIO(run(f"learn data.csv {flags}")[1].decode(), newline="")))
        return {name for row in rows[1:] for name in row[:2]}

    assert written("-o - -o a.xlsx") == {"'=1+1", "'+cmd", "'@x", "'-a", "-1", 'b\r"c'}
    assert written("--exact-names") == set(names)
    cells = openpyxl.load_workbook("a.xlsx").active["A"]
    assert {cell.data_type for cell in cells} == {"s"} and "=1+1" in [cell.value for cell in cells]


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        ("", 2, "examples:"),
        ("lern data.csv", 2, "invalid choice"),
        ("learn data.csv --method magic", 2, "stepwise"),
        ("learn data.csv -o a.doc", 2, "must be one of .csv"),
        ("learn data.csv -o ./data.csv", 2, "would be overwritten"),
        ("learn data.csv --nodes -", 2, "only one result"),
        ("compare data.csv", 2, "--by"),
        ("learn absent.csv", 1, "absent.csv: No such file"),
        ("learn data.csv -o absent/a.csv", 1, "no folder absent"),
        (
            "learn long.csv",
            1,
            "'arm' of data is not numeric (object); leave that out with --exclude",
        ),
        ("learn data.csv --alpha -1", 1, "alpha"),
        ("learn data.csv --option colour=red", 2, "colour"),
        ("learn data.csv --missing-values 1,x --columns z", 1, "--columns names 'z'"),
        ("maxflow data.csv", 1, "data.csv: line 1: expected a problem line"),
    ],
)
def test_a_mistake_gets_a_message_and_an_exit_code(run, words, code, message):
    found, out, err = run(words)
    assert (found, out) == (code, b"") and message in err


def test_warnings_name_flags(run):
    TABLE.cumsum().to_csv("data.csv")
    code, _, err = run("learn data.csv -q")
    assert code == 0 and err.startswith("graphopt: warning: ") and "--time-series;" in err


def test_genes_in_rows_are_noticed(run):
    assert "use --transpose" in run("learn genes.tsv --alpha 0.9")[2]


def test_a_missing_extra_is_named_before_any_work(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "xlsxwriter", None)
    code, _, err = run("learn absent.csv -o a.xlsx")
    assert code == 1 and 'pip install "graphopt[excel]"' in err


def test_an_interrupted_run_changes_no_file(run, monkeypatch, folder):
    def fail(*_, **__):
        raise KeyboardInterrupt

    Path("old.csv").write_text("old")
    before = set(folder.iterdir())
    monkeypatch.setattr(nx, "write_graphml", fail)
    assert run("learn data.csv -o - -o old.csv -o new.tsv -o new.graphml")[:2] == (130, b"")
    assert set(folder.iterdir()) == before and Path("old.csv").read_text() == "old"


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such signals")
@pytest.mark.parametrize(
    ("name", "flags", "code"),
    [("SIGINT", "", -2), ("SIGINT", "--n-jobs 2", -2), ("SIGTERM", "", 143)],
)
def test_a_signal_ends_a_long_run_quietly(name, flags, code):
    """A shell's loop goes on after Ctrl-C unless the command dies of the signal."""
    words = shlex.split(f"bootstrap data.csv --n-resamples 100000 --progress -q -o a.csv {flags}")
    number = getattr(signal, name)
    with subprocess.Popen(
        [*COMMAND, *words],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as process:
        process.stderr.readline()
        process.send_signal(number)
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == code and not Path("a.csv").exists()


def test_a_pipeline_needs_no_extra():
    extras = ("pandas", "matplotlib", "jinja2", "networkx", "tqdm", "pyarrow", "sklearn", "joblib")
    code = f"import sys, runpy; sys.modules.update(dict.fromkeys({extras}))\n"
    code += "runpy.run_module('graphopt', run_name='__main__')"
    done = subprocess.run(
        [sys.executable, "-c", code, "learn", "-"],
        input=gzip.compress(Path("data.csv").read_bytes()),
        capture_output=True,
        check=True,
    )
    pd.testing.assert_frame_equal(frame_of(done.stdout), go.learn_network(TABLE).to_frame())


def test_maxflow_gives_a_flow_that_proves_its_cut(run):
    Path("a.max").write_text(PIPES.read_text().replace("6 8", "6 10") + "a 3 5 2\na 5 3 6\n")
    assert run(f"maxflow {PIPES.as_posix()}")[1] == b"s 19\n"
    lines = run("maxflow a.max --flows --cut -o - -o flows.csv")[1].decode().splitlines()
    arcs = pd.read_csv("flows.csv")
    assert lines[:11] == ["s 20", *(f"f {a} {b} {flow}" for a, b, _, flow in arcs.to_numpy())]
    gains = np.bincount(arcs.target, arcs.flow, 7) - np.bincount(arcs.source, arcs.flow, 7)
    assert gains.tolist() == [0, -20, 0, 0, 0, 0, 20] and arcs.flow.between(0, arcs.capacity).all()
    side = [int(line.removeprefix("c n ")) for line in lines[11:]]
    assert arcs.capacity[arcs.source.isin(side) & ~arcs.target.isin(side)].sum() == 20
    assert frame_of(run("maxflow a.max --format csv")[1]).capacity.sum() == 20


def test_energy_gives_labels_and_a_bound(run):
    Path("a.uai").write_text("MARKOV 2 2 3 1 2 0 1 6 1 2 3 4 5 9")
    lines = run("energy a.uai -o - -o a.mpe -o a.csv")[1].decode().splitlines()
    assert [float(line.split()[1]) for line in lines[:2]] == pytest.approx([-np.log(9)] * 2)
    assert lines[2] == "labels 1 2" and Path("a.mpe").read_text() == "MPE\n2 1 2\n"
    assert pd.read_csv("a.csv").to_numpy().tolist() == [[0, 1, True], [1, 2, True]]
