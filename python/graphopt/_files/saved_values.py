"""Turns results into JSON and arrays, and back. docs/saved-results.md has the format."""

from __future__ import annotations

import dataclasses
import datetime
import math
import sys
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from graphopt._base.errors import optional_import
from graphopt._base.result import Result, stored
from graphopt._flow.flow_network import FlowNetwork
from graphopt._inputs.series import comes_from

_COLLECTIONS: dict[str, Any] = {"tuple": tuple, "frozenset": frozenset}
_SPARSE = {
    kind.__name__: kind
    for kind in (sparse.csr_array, sparse.csr_matrix, sparse.csc_array, sparse.csc_matrix)
}
_NOT_FINITE = {"nan": "NaN", "inf": "Inf", "-inf": "-Inf"}
_FLOW_ARRAYS = ("tails", "heads", "capacity", "reverse", "source", "sink")


def _pandas(kind: str) -> Any:
    return getattr(optional_import("pandas", "frames"), kind)


# Names that are written as one text: how, and how it is read.
_TEXTUAL: dict[str, tuple[Callable[[Any], str], Callable[[str], Any]]] = {
    "date": (datetime.date.isoformat, datetime.date.fromisoformat),
    "time": (datetime.time.isoformat, datetime.time.fromisoformat),
    "datetime": (datetime.datetime.isoformat, datetime.datetime.fromisoformat),
    "timedelta": (
        lambda span: str(span // datetime.timedelta(microseconds=1)),
        lambda text: datetime.timedelta(microseconds=int(text)),
    ),
    "bytes": (bytes.hex, bytes.fromhex),
    "Decimal": (str, Decimal),
    "Timestamp": (lambda when: when.isoformat(), lambda text: _pandas("Timestamp")(text)),
    "Timedelta": (lambda span: span.isoformat(), lambda text: _pandas("Timedelta")(text)),
    "NaTType": (str, lambda _: _pandas("NaT")),
    "NAType": (str, lambda _: _pandas("NA")),
}


class UnknownContent(Exception):
    """A type or a field that only a later version knows."""


def _public_types() -> dict[str, Any]:
    """Nothing else is ever built from a file."""
    package = sys.modules["graphopt"]
    found = {name: getattr(package, name) for name in package.__all__}
    return {
        name: kind
        for name, kind in found.items()
        if isinstance(kind, type) and issubclass(kind, (Result, tuple))
    }


class Encoder:
    def __init__(self, store: Callable[[NDArray[Any]], str]) -> None:
        """store(array) keeps its bytes, and returns the name that they have."""
        self._store, self._types = store, _public_types()

    def encoded(self, value: Any) -> Any:
        if isinstance(value, np.generic) and value.dtype.kind in "biufU":
            value = float(value) if value.dtype.kind == "f" else value.item()
        if isinstance(value, float) and not math.isfinite(value):
            return {"type": "float", "text": _NOT_FINITE[repr(value)]}
        if value is None or isinstance(value, (bool, int, float, str)):
            return value
        if isinstance(value, list):
            return list(map(self.encoded, value))
        if isinstance(value, (np.ndarray, np.generic)):
            return self._array(value)
        if (fields := self._fields(value)) is not None:
            kind, named = fields
            return {"type": kind, "fields": {k: self.encoded(one) for k, one in named.items()}}
        for kind, base in _COLLECTIONS.items():
            if isinstance(value, base):
                return {"type": kind, "items": self.encoded(list(value))}
        if (kind := type(value).__name__) in _TEXTUAL:
            return {"type": kind, "text": _TEXTUAL[kind][0](value)}
        raise TypeError(
            f"the type {kind} cannot be saved; save a result or a FlowNetwork, whose names are "
            "texts, numbers, dates or tuples of those"
        )

    def _fields(self, value: Any) -> tuple[str, dict[str, Any]] | None:
        kind = type(value).__name__
        if self._types.get(kind) is type(value):
            is_result = isinstance(value, Result)
            return kind, value.__getstate__()["fields"] if is_result else value._asdict()
        if type(value) is FlowNetwork:
            state = value.__getstate__()["fields"]
            own = {name: one for name, one in state["attributes"].items() if name != "_dtype"}
            arrays = dict(zip(_FLOW_ARRAYS, state["capacities"], strict=True))
            return kind, {"dtype": value.dtype.name, **arrays, "attributes": own}
        if isinstance(value, dict):
            return "dict", {"keys": list(value), "values": list(value.values())}
        if isinstance(value, range):
            return kind, {"start": value.start, "stop": value.stop, "step": value.step}
        if kind in _SPARSE or kind == "coo_array":
            parts = ("data", "row", "col") if kind == "coo_array" else ("data", "indices", "indptr")
            return kind, {"shape": list(value.shape), **{k: getattr(value, k) for k in parts}}
        if comes_from(value, "pandas") and kind == "Period":
            return kind, {"ordinal": value.ordinal, "freq": value.freqstr}
        if comes_from(value, "pandas") and kind == "Interval":
            return kind, {"left": value.left, "right": value.right, "closed": value.closed}
        return None

    def _array(self, value: Any) -> dict[str, Any]:
        array = np.asarray(value)
        kind = "scalar" if isinstance(value, np.generic) else "array"
        if array.dtype.kind not in "biufMm":
            dtype, items = "str" if array.dtype.kind == "U" else "object", array.ravel().tolist()
            return {
                "type": kind,
                "dtype": dtype,
                "shape": array.shape,
                "items": self.encoded(items),
            }
        file = self._store(array.astype(array.dtype.newbyteorder("<"), order="C", copy=False))
        return {"type": kind, "dtype": array.dtype.name, "shape": array.shape, "file": file}


class Decoder:
    def __init__(self, fetch: Callable[[str, np.dtype[Any], int], NDArray[Any]]) -> None:
        """fetch(name, dtype, count) gives a stored array, flat."""
        self._fetch, self._types = fetch, _public_types()

    def decoded(self, value: Any) -> Any:
        if isinstance(value, list):
            return list(map(self.decoded, value))
        if not isinstance(value, dict):
            return value
        kind = value["type"]
        if kind in ("array", "scalar"):
            return self._array(value)[()] if kind == "scalar" else self._array(value)
        if kind in _COLLECTIONS:
            return _COLLECTIONS[kind](self.decoded(value["items"]))
        if kind == "float" or kind in _TEXTUAL:
            return (float if kind == "float" else _TEXTUAL[kind][1])(value["text"])
        fields = {name: self.decoded(one) for name, one in value.get("fields", {}).items()}
        return self._ours(kind, fields) if kind in self._types else self._other(kind, fields)

    def _array(self, value: dict[str, Any]) -> NDArray[Any]:
        if value["dtype"] in ("str", "object"):
            items = np.fromiter(self.decoded(value["items"]), object)
            return (items.astype(str) if value["dtype"] == "str" else items).reshape(value["shape"])
        dtype = np.dtype(str(value["dtype"]))
        if dtype.kind not in "biufMm":
            raise UnknownContent(f"arrays of {dtype}")
        flat = self._fetch(
            value["file"], dtype.newbyteorder("<"), math.prod(map(int, value["shape"]))
        )
        return flat.astype(dtype, copy=False).reshape(value["shape"])

    def _ours(self, name: str, fields: dict[str, Any]) -> Any:
        kind = self._types[name]
        is_result = issubclass(kind, Result)
        known = [one.name for one in dataclasses.fields(kind)] if is_result else kind._fields
        if unknown := sorted(set(fields) - set(known)):
            raise UnknownContent(f"the field {unknown[0]!r} of a {name}")
        result = kind(**fields)  # which refuses it if a field without a default is lacking
        if is_result:
            result.__setstate__(stored(fields))  # for the migrations that pickles get
            repr(result)  # which fails if its parts do not fit each other
        return result

    def _other(self, kind: str, fields: dict[str, Any]) -> Any:
        if kind == "FlowNetwork":
            network = FlowNetwork(len(fields["source"]), dtype=fields["dtype"])
            network.add_edges(*(fields[name] for name in _FLOW_ARRAYS[:4]))
            network.set_terminals(source=fields["source"], sink=fields["sink"])
            vars(network).update(
                {k: v for k, v in fields["attributes"].items() if not hasattr(network, k)}
            )
            return network
        if kind == "dict":
            return dict(zip(fields["keys"], fields["values"], strict=True))
        if kind == "range":
            return range(fields["start"], fields["stop"], fields["step"])
        if kind == "coo_array":
            return sparse.coo_array(
                (fields["data"], (fields["row"], fields["col"])), tuple(fields["shape"])
            )
        if kind in _SPARSE:
            parts = fields["data"], fields["indices"], fields["indptr"]
            matrix = _SPARSE[kind](parts, tuple(fields["shape"]))
            matrix.check_format(full_check=True)  # SciPy would crash on a wrong index
            return matrix
        if kind in ("Period", "Interval"):
            return _pandas(kind)(**fields)
        raise UnknownContent(f"a {kind!r}")
