"""Keeps a result in a zip archive of JSON and arrays."""

from __future__ import annotations

import json
import zipfile
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from graphopt import _core
from graphopt._base.files import as_path, writing
from graphopt._files.saved_values import Decoder, Encoder, UnknownContent
from graphopt._files.streams import checked_archive, damaged_unless_read, first_bytes, reading
from graphopt._files.tables.write_table import write_text
from graphopt._precision.results.network import Network
from graphopt._precision.results.pair_table import PairTable

_FORMAT, _VERSION = "graphopt", 1
_INDEX, _WHAT = "result.json", "a file that graphopt saved"
_CHUNK = 1 << 24


def _member(archive: zipfile.ZipFile, name: str, size: int) -> IO[bytes]:
    """It has no date, so equal results make equal files."""
    entry = zipfile.ZipInfo(name)
    entry.external_attr, entry.file_size = 0o644 << 16, size
    return archive.open(entry, "w")


def write_saved(result: Any, stream: IO[bytes]) -> None:
    arrays: list[NDArray[Any]] = []

    def store(array: NDArray[Any]) -> str:
        arrays.append(array)
        return f"arrays/{len(arrays)}.bin"

    index = {"format": _FORMAT, "version": _VERSION, "graphopt": _core.version}
    text = json.dumps({**index, "result": Encoder(store).encoded(result)}, allow_nan=False)
    with zipfile.ZipFile(stream, "w") as archive:
        with _member(archive, _INDEX, len(text)) as member:
            member.write(text.encode())
        for number, array in enumerate(arrays, 1):
            with _member(archive, f"arrays/{number}.bin", array.nbytes) as member:
                member.write(array.reshape(-1).view(np.uint8).data)
        if isinstance(result, (Network, PairTable)):
            columns = result._edge_table()
            with _member(archive, "edges.csv", 1000 * len(columns["source"])) as member:
                write_text(columns, member, ",", exact_names=False)


def save(result: Any, path: Any) -> Path:
    """Save a result in one file that `load` opens in every later version, and that R can read.

    The file is a zip archive of JSON and plain arrays. Unlike a pickle, it holds no code.

    Parameters
    ----------
    result : any result, or a FlowNetwork
        Or a list, tuple or dict of them. A FlowNetwork keeps its capacities, but not its flow.
    path : str or Path
        By custom it ends in ``.zip``, and ``.gz``, ``.bz2`` or ``.xz`` after that compresses it.
        An older file is replaced only once the new one is whole.

    Returns
    -------
    pathlib.Path

    Raises
    ------
    TypeError
        If it holds an object that the format lacks, such as a node whose name is not a text,
        number, date or tuple.

    See Also
    --------
    load
    report : A page for readers.

    Examples
    --------
    >>> import tempfile, graphopt as go
    >>> cut = go.max_flow([[0, 5], [0, 0]], 0, 1)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     go.load(go.save(cut, f"{folder}/cut.zip")).flow
    5
    """
    target = as_path(path)
    with writing(target) as stream:
        write_saved(result, stream)
    return target


def _decoded(archive: zipfile.ZipFile, result: Any) -> Any:
    unread = {entry.filename: entry for entry in archive.infolist()}

    def fetch(name: str, dtype: np.dtype[Any], count: int) -> NDArray[Any]:
        entry = unread.pop(name)  # once each, so that a small file cannot fill the memory
        if entry.file_size != count * dtype.itemsize:
            raise ValueError(f"{name} does not have the size of its array")
        flat = np.empty(entry.file_size, np.uint8)
        with archive.open(entry) as member:
            for start in range(0, len(flat), _CHUNK):
                wanted = min(_CHUNK, len(flat) - start)
                flat[start : start + wanted] = np.frombuffer(member.read(wanted), np.uint8, wanted)
        return flat.view(dtype)

    try:
        return Decoder(fetch).decoded(result)
    except UnknownContent as unknown:
        return unknown


def load(path: Any, *, max_bytes: int | None = None) -> Any:
    """Open a file that `save` wrote. It runs no code from the file.

    Parameters
    ----------
    path : str, Path or open file
        The saved file.

    Returns
    -------
    object
        What was saved.

    Raises
    ------
    ValueError
        If the file is damaged, is of another kind, or needs a later version of graphopt.

    See Also
    --------
    save
    """
    with reading(path, max_bytes) as stream:
        if first_bytes(stream, 1) == b"\x80":
            raise ValueError("it is a pickle; if you trust it, open it with pickle.load")
        archive = checked_archive(stream, max_bytes, _WHAT)
        with damaged_unless_read(_WHAT):
            index = json.loads(archive.read(_INDEX))
            if index["format"] != _FORMAT:
                raise ValueError(f"its format is {index['format']!r}")
            is_later = index["version"] > _VERSION
            result = (
                UnknownContent(f"format {index['version']}")
                if is_later
                else _decoded(archive, index["result"])
            )
        if isinstance(result, UnknownContent):
            raise ValueError(
                f"it was saved by graphopt {index.get('graphopt')} and holds {result}, which "
                f"version {_core.version} does not know; upgrade graphopt to open it"
            )
        return result
