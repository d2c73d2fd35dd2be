"""No output replaces an input, and a fault in writing costs no result."""

import bz2
import functools
import gzip
import lzma
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import graphopt as go
from graphopt._files.tables import write_table

TABLE = pd.DataFrame(go.datasets.sample(go.datasets.band_precision(6), 300), columns=[*"abcdef"])
NETWORK = go.learn_network(TABLE)
WRITERS = {
    "save": lambda path: go.save(NETWORK, path),
    "report": lambda path: go.report(NETWORK, path),
    "write_dimacs": lambda path: go.write_dimacs(path, [[0, 5], [0, 0]], 0, 1),
}
each_writer = pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs its shell and devices")


@pytest.fixture(autouse=True)
def _inputs(folder, monkeypatch, tmp_path_factory):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(folder))
    monkeypatch.setenv("TMPDIR", spare := str(tmp_path_factory.mktemp("spare")))
    monkeypatch.setattr(tempfile, "tempdir", spare)
    TABLE.to_csv("data.csv", index=False)
    Path("names.txt").write_text("a\nb\nc\n")
    Path("kinds.txt").write_text("a=continuous\n")
    Path("pairs.csv").write_text("from,to\na,f\n")
    go.write_dimacs("p.txt", np.eye(8, k=1, dtype=int) * 5, 0, 7)
    Path("model.txt").write_text("MARKOV 2 2 3 1 2 0 1 6 1 2 3 4 5 9")
    np.save("image.npy", np.pad(np.ones((10, 10)), 10))
    np.save("marks.npy", np.diag([2, *[0] * 14, 1, *[0] * 14]))


def contents():
    return {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}


def shell(line):
    command = f'graphopt() {{ {shlex.quote(sys.executable)} -m graphopt "$@"; }}'
    return subprocess.run(["bash", "-c", f"{command}; {line}"], capture_output=True, text=True)


@pytest.fixture
def no_work(monkeypatch):
    """Each command fails the test if it gets as far as solving."""
    from graphopt._cli.networks import NETWORK_COMMANDS

    def forbidden(function):
        return functools.wraps(function)(lambda *_, **__: pytest.fail("the work began"))

    for name in ("max_flow", "minimize_energy", "segment"):
        monkeypatch.setattr(go, name, forbidden(getattr(go, name)))
    for analysis in (command.run.__self__ for command in NETWORK_COMMANDS):
        monkeypatch.setitem(vars(analysis), "function", stub := forbidden(analysis.function))
        monkeypatch.setattr(go, stub.__name__, stub)


@pytest.mark.parametrize(
    "words",
    [
        "learn data.csv --columns @names.txt -o names.txt",
        "learn data.csv --exclude=@~/names.txt --exclude d --nodes names.txt",
        "test data.csv --covariates @names.txt --report names.txt",
        "bootstrap data.csv --kinds @kinds.txt -o kinds.txt",
        "rank data.csv --regulators @names.txt -o ~/names.txt",
        "learn data.csv --allowed pairs.csv -o pairs.csv",
        "learn data.csv --required ~/pairs.csv -o pairs.csv",
        "compare pairs.csv ~/data.csv -o data.csv",
        "maxflow ~/p.txt -o p.txt",
        "energy model.txt -o ~/model.txt",
        "segment image.npy marks.npy -o image.npy",
        "segment image.npy marks.npy -o marks.npy",
        *(f"segment image.npy --{flag} ~/marks.npy -o marks.npy" for flag in ("seeds", "prior")),
        "segment image.npy --rect 7,7,16,16 --mask marks.npy -o marks.npy",
        "learn data.csv -o new.csv --nodes ~/new.csv",
    ],
)
def test_no_output_replaces_an_input_or_another_output(run, words):
    before = contents()
    code, _, err = run(words)
    assert code == 2 and "would be overwritten" in err and contents() == before


@on_linux
@pytest.mark.parametrize(
    "line",
    [
        "graphopt learn - -o data.csv < data.csv",
        "graphopt learn /dev/fd/3 -o data.csv 3< data.csv",
        "graphopt learn data.csv --columns @/dev/stdin -o names.txt < names.txt",
        "graphopt learn data.csv >> data.csv",
        "graphopt learn data.csv -o /proc/self/fd/3 3>> data.csv",
        "graphopt learn data.csv >> data.csv 2>&1",
        "graphopt learn data.csv --nodes pairs.csv >> pairs.csv",
        "graphopt learn data.csv -o hard.csv",
        "graphopt learn soft.csv -o data.csv",
    ],
)
def test_an_input_is_known_behind_a_stream_or_a_link(line):
    os.link("data.csv", "hard.csv")
    os.symlink("data.csv", "soft.csv")
    before = contents()
    assert shell(line).returncode == 2 and contents() == before


@on_linux
@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/stderr", "/dev/fd/3", "link"])
def test_a_descriptor_is_written_where_it_stands(name):
    os.symlink("/proc/self/fd/3", "link")
    shell(f"{{ echo before; graphopt maxflow p.txt -q -o {name}; echo after; }} > log 2>&1 3>&1")
    assert Path("log").read_text() == "before\ns 5\nafter\n"


@on_linux
def test_a_named_pipe_is_opened_only_for_the_result():
    assert shell("mkfifo pipe; graphopt maxflow p.txt -o pipe & cat pipe; wait").stdout == "s 5\n"


@on_linux
@each_writer
def test_a_function_appends_to_a_descriptor(write):
    Path("log").write_bytes(b"earlier\n")
    with Path("log").open("ab") as log:
        write(f"/dev/fd/{log.fileno()}")
    assert Path("log").read_bytes() == b"earlier\n" + write("plain").read_bytes()


@each_writer
@pytest.mark.parametrize(("ending", "module"), [("gz", gzip), ("bz2", bz2), ("XZ", lzma)])
def test_a_function_compresses_as_the_ending_says(write, ending, module):
    packed = write(f"~/a.{ending}").read_bytes()
    assert module.decompress(packed) == write("plain").read_bytes()


def test_a_compressed_result_opens(run):
    assert run("learn data.csv -o b.zip.xz")[0] == 0
    for path in (go.save(NETWORK, "a.zip.gz"), "b.zip.xz"):
        assert go.load(path).n_edges == NETWORK.n_edges


@each_writer
def test_a_function_leaves_a_read_only_file(write):
    Path("pairs.csv").chmod(0o444)
    before = contents()
    with pytest.raises(PermissionError, match="pairs.csv: it is read-only"):
        write("pairs.csv")
    assert contents() == before


@on_linux
def test_a_file_keeps_its_link_and_its_mode_and_may_have_the_longest_name():
    (old := Path("a." + "b" * 253)).touch(0o600)
    os.symlink(old, "link")
    go.save(NETWORK, old)
    go.save([1], "link")
    assert go.load(old) == [1] and old.stat().st_mode & 0o777 == 0o600


@pytest.mark.usefixtures("no_work")
@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("learn data.csv -o pairs.csv", "pairs.csv: it is read-only"),
        ("learn data.csv -o new/", "names a folder"),
        pytest.param(f"learn data.csv -o {'a' * 300}.csv", "name too long", marks=on_linux),
        pytest.param("maxflow p.txt -o /dev/full", "No space", marks=on_linux),
        pytest.param("maxflow p.txt -o /dev/fd/999", "Bad file descriptor", marks=on_linux),
        ("learn control.csv -o a.graphml", "control character"),
        ("bootstrap twice.csv -o a.graphml", "names repeat"),
        ("learn long.csv --nodes a.xlsx", "too long for Excel"),
        ("test data.csv -o a.xlsx", "15 rows"),
        ("compare data.csv copy.csv -o a.xlsx", "15 rows"),
        ("rank data.csv --regulators a,b --top 99 -o a.xlsx", "10 rows"),
        ("maxflow p.txt --flows -o a.xlsx", "7 rows"),
        ("energy seven.uai -o a.xlsx", "7 rows"),
        ("segment volume.npy --box 1:5,1:5,1:5 -o a.png", "2-D image"),
        ("segment image.npy large.npy -o a.png", "to 65535"),
        ("segment image.npy negative.npy -o a.png", "to 65535"),
        ("segment image.npy --prior large.npy -o a.png", "to 65535"),
        ("segment line.npy --box 2:5 -o a.npy --figure a.png", "1-D"),
        ("segment line.npy --box 2:5 -o a.tif", "two or more axes"),
        ("segment wide.npy --box 1:2,5:90 -o a.nii", "does not fit"),
    ],
    ids=lambda text: text[:50],
)
def test_a_fault_in_writing_is_found_before_the_work(run, monkeypatch, words, message):
    monkeypatch.setattr(write_table, "_SHEET_ROWS", 7 + ("long" in words))
    Path("pairs.csv").chmod(0o444)
    shutil.copy("data.csv", "copy.csv")
    for file, name in {"control": "x\x0by", "twice": "b", "long": "x" * 40_000}.items():
        TABLE.rename(columns={"a": name}).to_csv(f"{file}.csv", index=False)
    Path("seven.uai").write_text("MARKOV 7 2 2 2 2 2 2 2 1 1 0 2 1 2")
    np.save("volume.npy", np.ones((8, 8, 8)))
    np.save("wide.npy", np.ones((3, 40_000), "u1"))
    np.save("line.npy", np.arange(9))
    np.save("large.npy", np.load("marks.npy") * 40_000)
    np.save("negative.npy", np.load("marks.npy") - np.eye(30, k=29))
    before = contents()
    code, _, err = run(words)
    assert code and message in err and contents() == before


@pytest.mark.parametrize(
    "words",
    [
        "test data.csv --fdr 0.001 -o a.xlsx",
        "test data.csv --nodes a.xlsx",
        "learn odd.csv --constant drop --covariates 'x\x0by' -o a.graphml",
        "segment colour.npy --prior image.npy -o a.png",
        "segment first.npy marks.npy --channel-axis 0 -o a.png",
        "segment image.npy --prior mask.npy -o a.png",
    ],
)
def test_what_will_fit_is_not_refused(run, monkeypatch, words):
    monkeypatch.setattr(write_table, "_SHEET_ROWS", 10)
    TABLE.rename(columns={"a": "x\x0by"}).assign(**{"z\x0b": 1}).to_csv("odd.csv", index=False)
    image = np.load("image.npy")
    np.save("colour.npy", np.dstack([image] * 3))
    np.save("first.npy", [image] * 3)
    np.save("mask.npy", image * 100_000)
    assert run(words)[0] == 0 and Path(words.split()[-1]).stat().st_size


@on_linux
@pytest.mark.parametrize("redirection", [">&-", "1< names.txt", "> /dev/full"])
def test_standard_output_is_tried_before_anything_is_read(redirection):
    done = shell(f"graphopt learn absent.csv {redirection}")
    assert done.returncode == 1 and done.stderr.startswith("graphopt: error: standard output")


@on_linux
@pytest.mark.parametrize("redirection", [">&- <&-", "2>&-", "2> /dev/full"])
def test_a_stream_that_is_not_needed_may_be_broken(redirection):
    done = shell(f"graphopt bootstrap data.csv --n-resamples 9 --progress -o a.csv {redirection}")
    assert (done.returncode, done.stdout) == (0, "") and len(pd.read_csv("a.csv"))


@on_linux
@pytest.mark.parametrize("setting", ["PYTHONUNBUFFERED=1", "PYTHONUNBUFFERED="])
@pytest.mark.parametrize("output", ["> out", "-o /dev/stdout > out", "-o names.txt"])
def test_output_that_is_cut_short_is_a_failure(setting, output):
    go.write_dimacs("long.max", np.eye(300, k=1), 0, 299)
    done = shell(f"ulimit -f 1; {setting} graphopt maxflow long.max --flows {output}")
    assert done.returncode == 1 and "File too large" in done.stderr
    assert Path("names.txt").read_text() == "a\nb\nc\n" and not list(Path().glob(".*"))


@on_linux
def test_a_reader_that_leaves_costs_no_file():
    go.write_dimacs("long.max", [(k, k + 1, 5) for k in range(20_000)], 0, 20_000)
    done = shell("set -o pipefail; graphopt maxflow long.max --flows -o - -o a.csv | head -1")
    assert (done.returncode, done.stderr) == (141, "") and len(pd.read_csv("a.csv")) == 20_000


def test_an_output_that_fails_costs_neither_the_others_nor_the_result(run, monkeypatch):
    def fail(*_, **__):
        Path("gone").rmdir()
        raise RuntimeError("no luck")

    Path("gone").mkdir()
    Path("old.graphml").write_text("old")
    monkeypatch.setattr(nx, "write_graphml", fail)
    code, out, err = run("learn data.csv -o gone/a.csv -o old.graphml -o - -o a.csv")
    assert code == 1 and out == Path("a.csv").read_bytes() != b""
    assert "old.graphml: no luck" in err and "a.csv: No such file" in err
    assert Path("old.graphml").read_text() == "old"
    assert go.load(re.search("kept in (.*), for", err)[1]).n_edges == NETWORK.n_edges
