"""Reads files whose columns carry their types: Parquet, Feather and AnnData's .h5ad."""

from __future__ import annotations

from typing import IO, Any

import numpy as np
from scipy import sparse

from graphopt import _core
from graphopt._base.errors import optional_import
from graphopt._base.messages import worded
from graphopt._files.streams import damaged_unless_read
from graphopt._files.tables.sheet import Column, Sheet, TableOptions, check_present
from graphopt._inputs import frames
from graphopt._inputs.labels import listed
from graphopt._inputs.series import Series, is_missing

_CELL_BYTES = 24  # as read, and as the table's own copy


def _require_cells(rows: int, columns: int) -> None:
    purpose = f"a table of {rows:,} rows and {columns:,} columns"
    _core.require_memory(_CELL_BYTES * float(rows) * columns, purpose, "choose some columns")


def _column(name: Any, series: Any) -> Column:
    """From pandas' series or index."""
    name, dtype = "" if name is None else str(name), series.dtype
    if isinstance(dtype, np.dtype) and dtype.kind in "biuf":
        return Column(name, series.to_numpy())
    items = [None if is_missing(item) else item for item in series.tolist()]
    if getattr(dtype, "ordered", False):
        return Column(name, Series(items, None, dtype.categories.tolist()))
    if dtype.name == "category":  # even numbers are then only names
        items = [None if item is None else str(item) for item in items]
    read = frames.Column.of_array(np.fromiter(items, object, len(items)))
    return Column(name, read.values)


def arrow_sheet(stream: IO[bytes], options: TableOptions, *, is_parquet: bool) -> Sheet:
    what = "Parquet" if is_parquet else "Feather"
    pandas = optional_import("pandas", "parquet")
    module = optional_import(f"pyarrow.{what.lower()}", "parquet")
    if is_parquet:
        with damaged_unless_read(what):
            file = module.ParquetFile(stream)
        _require_cells(file.metadata.num_rows, file.metadata.num_columns)
    with damaged_unless_read(what):
        frame = (file.read() if is_parquet else module.read_table(stream)).to_pandas()
    index = frame.index
    labels = [_column(name, index.get_level_values(k)) for k, name in enumerate(index.names)]
    if isinstance(index, pandas.RangeIndex) and index.name is None:
        labels = []
    kept = [one for one in labels if one.name in options.keep]
    columns = [_column(name, series) for name, series in frame.items()]
    return Sheet(kept + columns, [one for one in labels if one.name not in options.keep], [what])


def anndata_sheet(stream: IO[bytes], options: TableOptions) -> Sheet:
    read = optional_import("anndata.io", "h5ad").read_elem
    place, what = "X" if options.layer is None else f"layers/{options.layer}", "an .h5ad file"
    with damaged_unless_read(what):
        file = optional_import("h5py", "h5ad").File(stream, "r")
    with file:
        with damaged_unless_read(what):
            cells, genes = read(file["obs"]), list(map(str, read(file["var"]).index))
            layers, is_there = list(file.get("layers", ())), place in file
        if not is_there:
            raise ValueError(
                f"it has no {place}; " + worded("for `layer=` it has {}", listed(layers) or "none")
            )
        annotations = [name for name in options.keep if name in cells and name not in genes]
        check_present(options.columns, genes + annotations, "columns")
        wanted = {*options.columns, *options.keep, *options.exclude}
        places = [k for k, name in enumerate(genes) if name in wanted or not options.columns]
        is_dense = hasattr(file[place], "shape")  # and then it is read whole
        _require_cells(len(cells), len(genes if is_dense else places))
        with damaged_unless_read(what):
            matrix = read(file[place])
            if sparse.issparse(matrix):
                matrix.check_format(full_check=True)
            if matrix.shape != (len(cells), len(genes)):
                raise ValueError(f"{place} does not fit obs and var")
    matrix = matrix if len(places) == len(genes) else matrix[:, places]
    block = matrix.toarray(order="F") if sparse.issparse(matrix) else np.asfortranarray(matrix)
    columns = [Column(genes[place], block[:, k]) for k, place in enumerate(places)]
    columns += [_column(name, cells[name]) for name in annotations]
    return Sheet(columns, [_column(cells.index.name, cells.index)], [f"AnnData's {place}"])
