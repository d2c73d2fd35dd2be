"""Each reader, on a file of a usual size and on one ten times as large."""

from __future__ import annotations

import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import anndata
import igraph
import nibabel
import numpy as np
import pandas as pd
import tifffile
from PIL import Image
from scipy import sparse
from skimage import data

import graphopt as go
from graphopt._files.images import read_image
from measure import Row, best_time, duration, peak_memory

Peer = tuple[str, Callable[[Path], Any]]
read_table = partial(go.read_table, quiet=True)


def reading(case: str, path: Path, read: Callable[[Path], Any], peer: Peer | None = None) -> Row:
    seconds, _ = best_time(partial(read, path), budget=1.5)
    memory, size = peak_memory(partial(read, path))[0], path.stat().st_size
    beside, result = "", f"{size / seconds / 1e6:.0f} MB/s, {memory / 1e6:.0f} MB of memory"
    if peer is not None:
        theirs = best_time(partial(peer[1], path), budget=1.5)[0]
        ratio = max(theirs / seconds, seconds / theirs)
        beside = f"{peer[0]}, {duration(theirs)}"
        result = f"{ratio:.3g}× {'faster' if theirs > seconds else 'slower'}; {result}"
    is_dimacs = read is go.read_dimacs
    case = f"{case}, {size / 1e6:.3g} MB"
    return Row(
        case, duration(seconds), beside, result, "200 MB/s" * is_dimacs, size > 2e8 * seconds
    )


def tables(folder: Path, scale: int) -> Iterator[Row]:
    rng, rows = np.random.default_rng(0), 10_000 * scale
    table = pd.DataFrame(rng.normal(0, 30, (rows, 100)).round(4)).add_prefix("x")
    table = table.mask(rng.random(table.shape) < 0.02)
    shape, exact = f"{rows:,} by 100", partial(pd.read_csv, float_precision="round_trip")
    table.to_csv(path := folder / "a.csv")
    yield reading(f"CSV, {shape}", path, read_table, ("pandas", exact))
    table.to_csv(path, sep=";", decimal=",", encoding="utf-16")
    told = partial(exact, sep=";", decimal=",", encoding="utf-16")
    yield reading("the same in UTF-16 with decimal commas", path, read_table, ("pandas", told))
    table.to_parquet(path := folder / "a.parquet")
    yield reading(f"Parquet, {shape}", path, read_table, ("pandas", pd.read_parquet))
    table[: rows // 10].to_excel(path := folder / "a.xlsx")
    yield reading(f"Excel, {rows // 10:,} by 100", path, read_table, ("pandas", pd.read_excel))

    counts = pd.DataFrame(rng.poisson(1, (20_000, 50 * scale))).add_prefix("s").rename("g{}".format)
    counts.to_csv(
        path := folder / "a.tsv.gz", sep="\t", compression={"method": "gzip", "compresslevel": 1}
    )
    yield reading(
        f"gzipped TSV, 20,000 genes in rows by {50 * scale}",
        path,
        partial(read_table, transpose=True),
        ("pandas", partial(pd.read_csv, sep="\t", index_col=0)),
    )
    cells = sparse.csr_matrix(rng.poisson(0.1, (3000 * scale, 2000)).astype(np.float32))
    anndata.AnnData(cells).write_h5ad(path := folder / "a.h5ad")
    yield reading(f"`.h5ad`, {3000 * scale:,} cells by 2,000", path, read_table)


def problems(folder: Path, scale: int) -> Iterator[Row]:
    rng, arcs = np.random.default_rng(0), 1_000_000 * scale
    ends, shape = rng.integers(arcs // 5, size=(2, arcs)), (arcs // 5,) * 2
    whole = sparse.coo_array((rng.integers(1000, size=arcs), ends), shape=shape)
    path = go.write_dimacs(folder / "a.max", whole, 0, 1)
    peer = "igraph", lambda path: igraph.Graph.Read_DIMACS(str(path), directed=True)
    yield reading(f"DIMACS, {arcs:,} arcs", path, go.read_dimacs, peer)
    go.write_dimacs(path, sparse.coo_array((rng.random(arcs), ends), shape=shape), 0, 1)
    yield reading("the same with 17-digit capacities", path, go.read_dimacs)

    pairs = 10_000 * scale
    table = "\n64\n" + " ".join(f"{x:.6f}" for x in rng.random(64))
    scopes = "".join(f"\n2 {k} {k + 1}" for k in range(pairs))
    (path := folder / "a.uai").write_text(
        f"MARKOV\n{pairs + 1}\n{'8 ' * (pairs + 1)}\n{pairs}{scopes}{table * pairs}"
    )
    yield reading(f"UAI, {pairs:,} pairs of 8 labels", path, go.read_uai)


def images_and_results(folder: Path, scale: int) -> Iterator[Row]:
    photo = Image.fromarray(np.tile(data.astronaut(), (2 * scale, 4, 1)))
    for name in ("a.jpg", "a.png"):
        photo.save(path := folder / name, compress_level=1)
        yield reading(f"{path.suffix[1:].upper()}, {2 * scale} megapixels", path, read_image)
    volume = np.tile(data.camera()[::2, ::2].astype(np.uint16), (100 * scale, 1, 1))
    tifffile.imwrite(folder / "a.tif", volume)
    np.save(folder / "a.npy", volume)
    nibabel.save(nibabel.Nifti1Image(volume, np.eye(4)), folder / "a.nii.gz")
    for kind, name in (("TIFF", "a.tif"), ("`.npy`", "a.npy"), ("gzipped NIfTI", "a.nii.gz")):
        yield reading(f"{kind}, {len(volume):,} by 256²", folder / name, read_image)

    rows = go.datasets.sample(go.datasets.band_precision(50), 500)
    result = go.bootstrap_network(rows, n_resamples=100 * scale, alpha=0.1)
    pickled = pickle.dumps(result)
    peer = "a pickle", lambda _: pickle.loads(pickled)
    path = go.save(result, folder / "a.zip")
    yield reading(f"`load`, {100 * scale:,} resamples of a bootstrap", path, go.load, peer)


def start_up() -> Row:
    def run(*words: str) -> float:
        return best_time(partial(subprocess.check_output, [sys.executable, *words]))[0]

    scipy = run("-c", "import scipy.linalg, scipy.sparse.csgraph")
    return Row(
        "`graphopt --help`",
        duration(run("-m", "graphopt", "--help")),
        f"importing SciPy, {duration(scipy)}",
    )


def rows() -> Iterator[Row]:
    yield start_up()
    with tempfile.TemporaryDirectory() as folder:
        for family in (tables, problems, images_and_results):
            sizes = [list(family(Path(folder), scale)) for scale in (1, 10)]
            yield from (row for pair in zip(*sizes, strict=True) for row in pair)
