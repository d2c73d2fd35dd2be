"""Writing a file whole, or not at all."""

from __future__ import annotations

import importlib
import io
import os
import re
import secrets
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

PACKERS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_DESCRIPTOR = re.compile(r"(?:/dev|/proc/(?P<process>\d+)(?:/task/\d+)?)/fd/(?P<number>\d+)")
_MOST_LINKS = 40


def as_path(path: Any) -> Path:
    if not isinstance(path, (str, os.PathLike)):
        raise TypeError(f"path must be the name of a file, but is a {type(path).__name__}")
    return Path(os.path.expanduser(path))  # Path's own fails on a name such as "~draft.csv"


def packed(path: Path, data: bytes) -> bytes:
    """With the compression that its ending names."""
    packer = PACKERS.get(path.suffix.lower())
    return importlib.import_module(packer).compress(data) if packer else data


def _descriptor_behind(path: Path) -> re.Match[str] | None:
    """A name such as /dev/stdout stands for an open stream, and not for the file behind that."""
    for _ in range(_MOST_LINKS):
        path = Path(os.path.realpath(path.parent), path.name)
        if (found := _DESCRIPTOR.fullmatch(path.as_posix())) or not path.is_symlink():
            return found
        path = path.parent / path.readlink()
    return None


def is_stream(path: Path) -> bool:
    """A descriptor, a device or a pipe, which is written to and never replaced."""
    return bool(_descriptor_behind(path)) or (path.exists() and not path.is_file())


def _open_stream(path: Path) -> IO[bytes]:
    found = _descriptor_behind(path)
    if found and found["process"] in (None, str(os.getpid())):
        # Opened anew, it would not share its position with the shell.
        return open(int(found["number"]), "wb", buffering=0, closefd=False)
    return path.open("ab", buffering=0)


def write_all(stream: IO[bytes], data: bytes) -> None:
    """A stream without a buffer may take only a part, and fails only when given the rest."""
    rest = memoryview(data)
    while rest := rest[stream.write(rest) :]:
        pass


@contextmanager
def errors_about(name: object) -> Iterator[None]:
    """The system's errors would name a draft, or no file."""
    try:
        yield
    except OSError as error:
        raise type(error)(error.errno, error.strerror or str(error), str(name)) from None


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


def check_writable(path: Path) -> None:
    """By trying it, as far as that leaves no trace."""
    packed(path, b"")  # Python may have been built without that module
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        mode = 0
    if stat.S_ISDIR(mode):
        raise IsADirectoryError(f"{path} is a folder; give the name of a file")
    if is_stream(path):
        if stat.S_ISFIFO(mode) and not _descriptor_behind(path) and os.access(path, os.W_OK):
            return  # its reader would take the trial for the end
        with errors_about(path), _open_stream(path) as stream:
            stream.write(b"")
        return
    if not path.resolve().parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: there is no folder {path.parent}")
    if mode and not (mode & 0o222 and os.access(path, os.W_OK)):  # renaming would not ask
        raise PermissionError(f"cannot write {path}: it is read-only")
    if not os.access(path.resolve().parent, os.W_OK):
        raise PermissionError(f"cannot write {path}: its folder is read-only")
    with errors_about(path), _draft_beside(path.resolve()) as draft:
        draft.write_bytes(b"\n")


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    target = path.resolve()
    with errors_about(path), _draft_beside(target) as draft:
        with draft.open("xb") as stream:
            if target.exists():
                shutil.copymode(target, draft)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())  # or a crash could leave neither the old file nor the new
        draft.replace(target)


def write_file(path: Path, data: bytes) -> None:
    """An older file is replaced only once the new one is whole."""
    with errors_about(path), _open_stream(path) if is_stream(path) else _replacing(path) as stream:
        write_all(stream, data)


@contextmanager
def writing(path: Path) -> Iterator[IO[bytes]]:
    """Checks the path, and lends a stream that can seek. Nothing is written if the block fails."""
    check_writable(path)
    if is_stream(path) or path.suffix.lower() in PACKERS:
        yield (whole := io.BytesIO())
        write_file(path, packed(path, whole.getvalue()))
    else:
        with _replacing(path) as stream:
            yield stream
