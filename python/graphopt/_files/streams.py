"""Opens a file or a stream that may be compressed."""

from __future__ import annotations

import codecs
import importlib
import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from graphopt import _core
from graphopt._base.checks import as_count
from graphopt._base.files import PACKERS, as_path
from graphopt._base.messages import message_of, worded

# Sparse counts shrink about 100 times, and a file made to exhaust memory 1,000 times or more.
_MOST_RATIO, _ALWAYS_ALLOWED = 200, 256_000_000
_CHUNK = 1 << 24

_PACKED_MARKS = {
    b"\x1f\x8b": "gzip",
    b"\xfd7zXZ\x00": "lzma",
    **{b"BZh%d1AY" % level: "bz2" for level in range(1, 10)},
}
_TEXT_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}


def ending_of(path: Path) -> str:
    """In lower case, and without that of a compression."""
    return (path.with_suffix("") if path.suffix.lower() in PACKERS else path).suffix.lower()


def name_of(source: Any) -> str:
    if not hasattr(source, "read"):
        return os.fspath(as_path(source))
    return name if isinstance(name := getattr(source, "name", None), str) else "the stream"


def first_bytes(stream: IO[bytes], count: int = 8) -> bytes:
    head = stream.read(count)
    stream.seek(0)
    return head


def check_expansion(packed: int, unpacked: int, max_bytes: int | None) -> None:
    if max_bytes is None and unpacked > max(_ALWAYS_ALLOWED, _MOST_RATIO * packed):
        raise ValueError(
            f"it expands past {_ALWAYS_ALLOWED // 10**6} MB and past {_MOST_RATIO} times "
            "its size; " + worded("if you trust it, raise the limit with `max_bytes=`")
        )
    if max_bytes is not None and unpacked > max_bytes:
        raise ValueError(
            f"it expands past {max_bytes:,} bytes; " + worded("raise the limit with `max_bytes=`")
        )
    _core.require_memory(2.0 * unpacked, "unpacking it", "split it")


def checked_archive(stream: IO[bytes], max_bytes: int | None, what: str) -> zipfile.ZipFile:
    """Python reads no more of a member than its entry declares."""
    size = stream.seek(0, io.SEEK_END)
    with damaged_unless_read(what):
        archive = zipfile.ZipFile(stream)
    check_expansion(size, sum(member.file_size for member in archive.infolist()), max_bytes)
    return archive


def _unpacked(stream: IO[bytes], packer: str, max_bytes: int | None) -> IO[bytes]:
    module, whole = importlib.import_module(packer), io.BytesIO()
    try:
        with module.open(stream) as reader:
            while whole.write(reader.read(_CHUNK)):
                check_expansion(stream.tell(), whole.tell(), max_bytes)
    except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
        raise ValueError(f"it is damaged or cut short, and cannot be unpacked ({error})") from None
    whole.seek(0)
    return whole


@contextmanager
def reading(source: Any, max_bytes: int | None = None) -> Iterator[IO[bytes]]:
    """Lends the unpacked bytes as a stream that can seek. Errors gain the file's name."""
    limit = None if max_bytes is None else as_count(max_bytes, "max_bytes")
    name, is_open = name_of(source), hasattr(source, "read")
    with ExitStack() as stack:
        stream = source if is_open else stack.enter_context(as_path(source).open("rb"))
        if is_open or not stream.seekable():
            whole = stream.read()
            stream = io.BytesIO(whole.encode() if isinstance(whole, str) else whole)
        try:
            head = first_bytes(stream)
            if packer := next((m for k, m in _PACKED_MARKS.items() if head.startswith(k)), None):
                stream = _unpacked(stream, packer, limit)
            if not first_bytes(stream):
                raise ValueError("it is empty")
            yield stream
        except (ValueError, MemoryError) as error:
            kind = MemoryError if isinstance(error, MemoryError) else ValueError
            raise kind(f"{name}: " + (message_of(error) or "it does not fit in memory")) from None


@contextmanager
def damaged_unless_read(what: str) -> Iterator[None]:
    """Around another package's reader, which may raise anything for a damaged file."""
    try:
        yield
    except (MemoryError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        detail = re.split(r"\n| <_io", str(error).strip())[0] or type(error).__name__
        raise ValueError(f"it is damaged, or is not {what} ({detail})") from None


def all_bytes(stream: IO[bytes]) -> bytes:
    if isinstance(stream, io.BytesIO):
        return stream.getvalue()
    _core.require_memory(2.0 * os.fstat(stream.fileno()).st_size, "reading it", "split it")
    return stream.read()


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark or by the zero bytes of its ASCII characters."""
    if marked := next((name for mark, name in _TEXT_MARKS.items() if data.startswith(mark)), None):
        return marked
    even, odd = data[0:4000:2], data[1:4000:2]
    if max(even.count(0), odd.count(0)) > len(even) / 2 > 10 * min(even.count(0), odd.count(0)):
        return "UTF-16-BE" if even.count(0) > odd.count(0) else "UTF-16-LE"
    return None
