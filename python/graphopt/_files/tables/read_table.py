"""From a file to a table of variables."""

from __future__ import annotations

import sys
from collections import Counter
from typing import IO, Any

import numpy as np

from graphopt._base.checks import as_flag
from graphopt._base.errors import DataWarning, changed, optional_import, warn, warn_unused
from graphopt._base.messages import worded
from graphopt._files.streams import all_bytes, first_bytes, name_of, reading
from graphopt._files.tables.columns import columns_of
from graphopt._files.tables.layout import grid_of
from graphopt._files.tables.numbers import NumberReader
from graphopt._files.tables.row_labels import take_row_labels, warn_of_labels_left
from graphopt._files.tables.sheet import Column, Sheet, TableOptions, check_present
from graphopt._files.tables.text import text_rows
from graphopt._files.tables.typed import anndata_sheet, arrow_sheet
from graphopt._files.tables.workbooks import workbook_rows
from graphopt._inputs.labels import listed
from graphopt._inputs.series import is_missing

_FORMATS = {
    b"PK\x03\x04": "a workbook",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"PAR1\x15": "Parquet",
    b"ARROW1\0\0": "Feather",
    b"\x89HDF": "AnnData",
}
_OF_CELLS = ("header", "skip", "decimal", "missing_values")
_OWN_OPTIONS = {
    "text": (*_OF_CELLS, "delimiter", "encoding"),
    "a workbook": (*_OF_CELLS, "sheet"),
    "AnnData": ("layer",),
}
_MISSING_CODES = (-9999, -999, -99, -9, 99, 999, 9999)
_LEAST_LEAP = 3  # how many ranges of a column's other values lie between them and such a code


def _sheet_in(stream: IO[bytes], options: TableOptions) -> tuple[Sheet, bool]:
    """And whether its first columns may be labels."""
    head = first_bytes(stream)
    kind = next((name for mark, name in _FORMATS.items() if head.startswith(mark)), "text")
    foreign = {name for names in _OWN_OPTIONS.values() for name in names}
    foreign -= set(_OWN_OPTIONS.get(kind, ()))
    given = {name: getattr(options, name) or None for name in sorted(foreign)}
    warn_unused(f"for {kind}", *changed(**given))
    if kind == "AnnData":
        return anndata_sheet(stream, options), False
    if kind in ("Parquet", "Feather"):
        return arrow_sheet(stream, options, is_parquet=kind == "Parquet"), True
    if kind == "text":
        rows, delimiter, description = text_rows(all_bytes(stream), options)
    else:
        (rows, description), delimiter = workbook_rows(stream, options), ","
    reader = NumberReader(options.missing_values)
    grid = grid_of(rows, reader, options)
    columns = columns_of(grid, reader, options, delimiter)
    return Sheet(columns, notes=[description, *grid.notes]), True


def _drop_empty(sheet: Sheet) -> None:
    def is_empty(column: Column) -> bool:
        if column.is_numeric:
            return bool(np.isnan(np.asarray(column.values)).all())
        return all(map(is_missing, column.items))

    empty = list(map(is_empty, sheet.columns))
    if named := [name for name, gone in zip(sheet.names, empty, strict=True) if gone and name]:
        sheet.notes.append(f"left out the empty columns {listed(named, 5)}")
    sheet.columns = [one for one, gone in zip(sheet.columns, empty, strict=True) if not gone]


def _transposed(sheet: Sheet) -> Sheet:
    if texts := [column for column in sheet.columns if not column.is_numeric]:
        raise ValueError(
            texts[0].fault
            or f"column {texts[0].name!r} is no sample of numbers; "
            + worded("use `exclude={!r}`", texts[0].name)
        )
    block = np.column_stack([np.asarray(column.values) for column in sheet.columns])
    names = sheet.labels[0].items if sheet.labels else [f"V{k + 1}" for k in range(len(block))]
    columns = [Column(str(name), row) for name, row in zip(names, block, strict=True)]
    source = f", named by {sheet.labels[0].name or 'the first column'}" if sheet.labels else ""
    labels = [Column("", np.array(sheet.names, object))]
    return Sheet(columns, labels, [*sheet.notes, f"variables in rows{source}"])


def _choose(sheet: Sheet, options: TableOptions) -> None:
    """A name may have several columns, as a gene has probes."""
    check_present(options.columns, sheet.names, "columns")
    order = {name: k for k, name in enumerate(dict.fromkeys(options.columns + options.keep))}
    chosen = [one for one in sheet.columns if one.name in order or not options.columns]
    sheet.columns = sorted(chosen, key=lambda one: order[one.name]) if options.columns else chosen


def _exclude(sheet: Sheet, options: TableOptions) -> None:
    excluded = set(options.exclude)
    sheet.columns = [column for column in sheet.columns if column.name not in excluded]


def _check_variables(sheet: Sheet, options: TableOptions) -> None:
    if not sheet.columns:
        raise ValueError(
            worded("no column of values is left; check `delimiter=`, `index=` and `exclude=`")
        )
    for k, column in enumerate(sheet.columns):
        if column.fault and column.name not in options.keep:
            raise ValueError(column.fault)
        if not column.name and options.index is not False:
            where = f"after {sheet.names[k - 1]!r}" if k else "the first"
            raise ValueError(
                f"the column {'that is ' * (not k)}{where} has values but no name; "
                + worded('give it one, choose another `header=`, or leave it out with `exclude=""`')
            )
    if repeated := [name for name, count in Counter(sheet.names).items() if count > 1]:
        warn(f"several columns are named {listed(repeated, 5)}; each is a variable", UserWarning)
    numbers = [np.asarray(column.values) for column in sheet.columns if column.is_numeric]
    is_total = (
        np.isclose(np.nansum(values[:-1]), values[-1], rtol=1e-4, atol=0) for values in numbers
    )
    with np.errstate(all="ignore"):
        if len(numbers) > 1 and len(numbers[0]) > 4 and all(is_total):
            warn(
                worded("the last row is the total of the others; leave it out with `skip=`"),
                DataWarning,
            )


def _warn_of_codes(sheet: Sheet) -> None:
    """Statistics packages mark a missing value with a number such as -99."""
    for column in sheet.columns:
        values = np.asarray(column.values) if column.is_numeric else np.zeros(1)
        for code in {np.fmin.reduce(values), np.fmax.reduce(values)}.intersection(_MISSING_CODES):
            others = values[np.isfinite(values) & (values != code)].astype(float)
            if len(others) > 4 and np.abs(others - code).min() > max(
                _LEAST_LEAP * np.ptp(others), 8
            ):
                warn(
                    f"{code:g} in column {column.name!r} lies far from its other values; "
                    + worded(
                        "if it marks a missing value, declare it with `missing_values={:g}`", code
                    ),
                    DataWarning,
                )
                return


def _described(sheet: Sheet, name: str) -> str:
    numbers = (np.asarray(column.values) for column in sheet.columns if column.is_numeric)
    absent = sum(int(np.count_nonzero(values != values)) for values in numbers)
    texts = [one.name for one in sheet.columns if not one.is_numeric]
    labels = [one.name for one in sheet.labels if one.name]
    facts = [
        f"{len(sheet.columns[0].values):,} rows and {len(sheet.columns):,} columns",
        *sheet.notes,
        f"rows labelled by {listed(labels, 3)}" if labels else "rows labelled" * bool(sheet.labels),
        f"text in {listed(texts, 3)}" * bool(texts),
        f"{absent:,} missing value{'s' * (absent != 1)}" * bool(absent),
    ]
    return f"{name}: {'; '.join(filter(None, facts))}"


def read_sheet(path: Any, options: TableOptions) -> tuple[Sheet, str]:
    """The table, and one line on what was understood."""
    with reading(path, options.max_bytes) as stream:
        sheet, may_have_labels = _sheet_in(stream, options)
        known = sheet.names + [column.name for column in sheet.labels]
        _exclude(sheet, options)
        if may_have_labels:
            _drop_empty(sheet)
            take_row_labels(sheet, options)
        if options.transpose and sheet.columns:
            sheet = _transposed(sheet)
            known += sheet.names
            _exclude(sheet, options)
            _drop_empty(sheet)
        check_present(options.exclude, known, "exclude")
        _choose(sheet, options)
        _check_variables(sheet, options)
    if may_have_labels and not options.transpose:
        warn_of_labels_left(sheet, options)
    _warn_of_codes(sheet)
    return sheet, _described(sheet, name_of(path))


def read_table(
    path: Any,
    *,
    transpose: bool = False,
    columns: Any = None,
    exclude: Any = None,
    index: Any = None,
    keep: Any = None,
    header: int | None = None,
    skip: Any = None,
    missing_values: Any = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    layer: str | None = None,
    max_bytes: int | None = None,
    quiet: bool = False,
) -> Any:
    """Read a table of data as a spreadsheet, R or a pipeline saved it.

    It finds the encoding, delimiter, decimal mark and header. It leaves out titles, footnotes and
    empty rows and columns, and makes leading row numbers, identifiers and dates the index. Where a
    file can be read in two ways, it raises an error that names the argument to give.

    Parameters
    ----------
    path : str, Path or open file
        CSV or other delimited text, an Excel or OpenDocument workbook, Parquet, Feather or
        ``.h5ad``. It may be compressed with gzip, bzip2 or xz. The format is known by the contents.
    transpose : bool
        Whether the file has a row for each variable, as gene expression matrices do.
    columns : str or sequence of str, optional
        The only variables to read, in this order.
    exclude : str or sequence of str, optional
        Columns to leave out.
    index : str, sequence of str or bool, optional
        The columns that label the rows. True means the first, and False none.
    keep : str or sequence of str, optional
        Columns that stay columns, though they look like labels or mix text with numbers, such as
        subjects and groups. Of an ``.h5ad`` file, the annotations in ``obs`` to add.
    header : int, optional
        The line that has the columns' names, counted from 1. With 0 they are named V1, V2 and so
        on.
    skip : int or sequence of int, optional
        Lines to leave out, counted from 1.
    missing_values : str, number or a sequence of them, optional
        More spellings of a missing value, such as -99, beside the usual ones.
    delimiter : str, optional
        The character between cells.
    decimal : {".", ","}, optional
        The decimal mark. The other may separate thousands.
    encoding : str, optional
        For text that is not UTF-8, UTF-16, UTF-32 or Windows-1252.
    sheet : str, optional
        The name of a workbook's sheet, if several hold tables.
    layer : str, optional
        The layer of an ``.h5ad`` file to read in place of ``X``.
    quiet : bool
        Whether to omit the line on standard error that says what was understood.

    Returns
    -------
    pandas.DataFrame
        With a row for each observation. That line is also its ``attrs["description"]``.

    Raises
    ------
    ValueError
        If the file is damaged or ambiguous, or a column of numbers has a cell that is not one. The
        message gives the line, and the argument that settles it.
    ImportError
        If the format needs an extra that is not installed.

    See Also
    --------
    learn_network

    Examples
    --------
    >>> import io, graphopt as go
    >>> file = io.StringIO("Sleep study\\nid;hours;mood\\n17;7,5;3\\n23;6,25;NA\\n31;8;4\\n")
    >>> go.read_table(file, quiet=True).hours.to_dict()
    {17: 7.5, 23: 6.25, 31: 8.0}
    """
    is_quiet = as_flag(quiet, "quiet")
    optional_import("pandas", "frames")
    options = TableOptions(
        transpose=transpose,
        columns=columns,
        exclude=exclude,
        index=index,
        keep=keep,
        header=header,
        skip=skip,
        missing_values=missing_values,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
        layer=layer,
        max_bytes=max_bytes,
    )
    table, description = read_sheet(path, options)
    if not is_quiet:
        print(description, file=sys.stderr)
    frame = table.as_pandas()
    frame.attrs["description"] = description
    return frame
