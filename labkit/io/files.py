"""Getting bytes from disk and putting them back, safely."""

import gzip
import os
import secrets
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from labkit.core.errors import InputError

PathLike = str | os.PathLike[str]
LARGEST_FILE = 4 * 2**30
LARGEST_UNZIPPED = 2**30
_GZIP = b"\x1f\x8b"


class UnknownFormatError(InputError):
    """The file is not of the kind that was asked for, as opposed to a damaged file of that kind."""


def as_path(path: PathLike) -> Path:
    """`path` with ``~`` expanded."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file or folder, but got a {type(path).__name__}.")
    return Path(path).expanduser()


def read_bytes(path: PathLike) -> bytes:
    """The whole of a file, unzipped if it is gzipped."""
    file = as_path(path)
    try:
        if file.is_dir():
            raise InputError(f"{file} is a folder. Name one file in it, or read all its records with read_line.")
        if not file.is_file():
            raise InputError(f"{file}: there is no such file. Check the spelling; paths start from {Path.cwd()}.")
        if file.stat().st_size > LARGEST_FILE:
            raise InputError(f"{file.name} is over {LARGEST_FILE >> 30} GiB, more than labkit reads. Split it.")
        content = file.read_bytes()
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}. Is it open in another program?") from None
    if content.startswith(_GZIP):
        content = _unzip(file)
    if not content:
        raise UnknownFormatError(f"{file.name} is empty (0 bytes). Copy it again from where it was made.")
    return content


def _unzip(file: Path) -> bytes:
    pieces, size = [], 0
    try:
        with gzip.open(file) as stream:
            while piece := stream.read(2**24):
                pieces.append(piece)
                size += len(piece)
                if size > LARGEST_UNZIPPED:
                    raise InputError(f"{file.name} unzips to over {LARGEST_UNZIPPED >> 30} GiB. Unzip it yourself.")
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{file.name} is a damaged gzip file: it breaks off or is altered. Copy it again.") from None
    return b"".join(pieces)


@contextmanager
def writing(path: PathLike, overwrite: bool) -> Iterator[Path]:
    """A temporary file beside `path` that takes its name only once it is complete."""
    file = as_path(path)
    if file.exists() and not overwrite:
        raise InputError(f"{file} exists already. Choose another name, or pass overwrite=True to replace it.")
    partial = file.with_name(f".{file.name}.{secrets.token_hex(4)}.part")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield partial
            partial.replace(file)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{file} cannot be written: {error.strerror}. Close it in other programs, or choose another folder."
        ) from None


def write_bytes(path: PathLike, content: bytes, overwrite: bool) -> Path:
    """Write a whole file or none of it, and return its path."""
    with writing(path, overwrite) as partial:
        partial.write_bytes(content)
    return as_path(path)
