"""Bytes in and out: compression, the limits on size, and writes that are all or nothing."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import os
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import IO, Any, TypeAlias

from hyperstore.errors import FormatError, WrongType
from hyperstore.formats.io import kinds

PathLike: TypeAlias = str | os.PathLike[str]

MEGABYTE = 2**20
MAX_MEGABYTES = 2048
MAX_RATIO = 300  # real models pack 20 to 60 times
FREE_MEGABYTES = 32  # below this size any ratio passes

_PACKERS: dict[str, Callable[[IO[bytes]], Any]] = {
    ".gz": lambda file: gzip.GzipFile("", "wb", 6, file, mtime=0),  # the same bytes on every run
    ".bz2": lambda file: bz2.BZ2File(file, "wb"),
    ".xz": lambda file: lzma.LZMAFile(file, "wb"),  # noqa: SIM115 (its caller closes it)
}

# Within `guarded`, the device and inode of each file that has been read.
_inputs: ContextVar[set[tuple[int, int]] | None] = ContextVar("inputs", default=None)


def check_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise WrongType(f"Expected a file's path, not {type(path).__name__}.")
    if "\0" in str(path):
        raise FormatError(f"{path!r} is not a file name: it holds a NUL character.")
    return Path(os.path.expanduser(path))


def suffix(path: Path) -> str:
    """The extension in lower case, past that of any compression.

    >>> suffix(Path("model.XML.gz"))
    '.xml'
    """
    if path.suffix.lower() in (*_PACKERS, ".zip"):
        path = Path(path.stem)
    return path.suffix.lower()


def read_bytes(path: Path, max_megabytes: int = MAX_MEGABYTES) -> bytes:
    """A file's content, unpacked if its first bytes say that it is compressed."""
    try:
        with path.open("rb") as file:
            size = (found := os.fstat(file.fileno())).st_size
            if (inputs := _inputs.get()) is not None:
                inputs.add((found.st_dev, found.st_ino))
            _check_size(path, size, size, max_megabytes)
            data = file.read() if size else _drain(path, file, None, max_megabytes)
    except FileNotFoundError:
        raise FormatError(f"There is no file {path}. {_advice(path)}") from None
    except IsADirectoryError:
        raise FormatError(f"{path} is a folder. Name a file in it.") from None
    except OSError as error:
        raise FormatError(f"{path} cannot be read: {error.strerror or error}.") from None
    return _unpack(path, data, max_megabytes)


def _advice(path: Path) -> str:
    from difflib import get_close_matches

    if str(path).startswith(("http:", "https:", "ftp:")):
        return "Download it first: hyperstore reads local files only."
    with suppress(OSError):
        for near in get_close_matches(path.name, sorted(os.listdir(path.parent)), 1, 0.75):
            return f"Did you mean {path.with_name(near)}?"
    return "Check its name and folder."


def _check_size(path: Path, size: int, packed: int, max_megabytes: int) -> None:
    if size > max_megabytes * MEGABYTE:
        raise FormatError(
            f"{path} holds more than the limit of {max_megabytes:,} MB. If the machine has the "
            "memory for it, raise max_megabytes= (--max-megabytes)."
        )
    if size > FREE_MEGABYTES * MEGABYTE and size > MAX_RATIO * packed:
        raise FormatError(
            f"{path} unpacks to more than {MAX_RATIO} times its size, far beyond a real model. "
            "If you trust it, unpack it yourself and read the result."
        )


def _drain(path: Path, stream: IO[bytes], packed: IO[bytes] | None, max_megabytes: int) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(MEGABYTE):
        content.write(chunk)
        _check_size(path, content.tell(), (packed or content).tell(), max_megabytes)
    return content.getvalue()


def _unpack(path: Path, data: bytes, max_megabytes: int) -> bytes:
    import zipfile

    packed = io.BytesIO(data)
    try:
        stream = kinds.unpacked(packed)
        if data.startswith(b"PK\x03\x04"):
            archive = zipfile.ZipFile(packed)
            size = sum(member.file_size for member in archive.infolist())
            _check_size(path, size, len(data), max_megabytes)
            if "[Content_Types].xml" not in archive.namelist():  # which a workbook has
                stream = archive.open(_only_member(path, archive.namelist()))
        return data if stream is packed else _drain(path, stream, packed, max_megabytes)
    except (*kinds.DAMAGE, ValueError, zipfile.BadZipFile) as error:
        raise FormatError(
            f"{path} is damaged or cut short, and cannot be unpacked ({error}). Fetch it again."
        ) from None
    except RuntimeError as error:  # a password, or a method that zipfile lacks
        raise FormatError(f"{path} cannot be unpacked ({error}). Unpack it yourself.") from None


def _only_member(path: Path, names: list[str]) -> str:
    names = [n for n in names if not n.endswith("/") and "__MACOSX" not in n]
    if "content.xml" in names and "mimetype" in names:
        raise FormatError(f"{path} is an OpenDocument file. Save it as .xlsx or .csv.")
    if len(names) != 1:
        raise FormatError(f"{path} holds {len(names)} files. Unpack it and name one of them.")
    return names[0]


@contextmanager
def guarded(replace: bool = False) -> Iterator[None]:
    """Unless ``replace``, overwrite no file that this work has read, and none of another kind."""
    token = _inputs.set(None if replace else set())
    try:
        yield
    finally:
        _inputs.reset(token)


@contextmanager
def replacing(path: PathLike, packed: bool = False) -> Iterator[IO[bytes]]:
    """Yield a file that takes the place of ``path`` only once it is complete.

    An older file's mode stays, and so does a link to it. A name that ends in ``.gz``, ``.bz2`` or
    ``.xz`` is compressed so, and with ``packed`` any other name with gzip.
    """
    named = check_path(path)
    if (ending := named.suffix.lower()) == ".zip":
        raise FormatError(f"{named} cannot be written. Compress with .gz, .bz2 or .xz instead.")
    packing = _PACKERS.get(ending, _PACKERS[".gz"] if packed else None)
    try:
        with _staged(named) as file, packing(file) if packing else nullcontext(file) as packer:
            yield packer
    except FileNotFoundError:
        raise FormatError(
            f"{named} cannot be written: there is no folder {named.parent}. Create it first."
        ) from None
    except OSError as error:
        raise FormatError(
            f"{named} cannot be written: {error.strerror or error}. Choose another place."
        ) from None


@contextmanager
def _staged(path: Path) -> Iterator[IO[bytes]]:
    if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
        with path.open("wb") as file:
            yield file
        return
    target = Path(os.path.realpath(path))
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(13, "it is read-only")
    old, inputs = target.stat() if target.exists() else None, _inputs.get()
    if old and inputs and (old.st_dev, old.st_ino) in inputs:
        raise _kept(path, "is an input of this command")
    draft = target.with_name(f".hyperstore-{os.urandom(6).hex()}.tmp")
    # Private from the start: whoever opened it before a chmod could go on reading.
    mode = 0o600 if old else 0o666
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            if old:
                _inherit(draft, old)
            yield file
            file.flush()
            os.fsync(file.fileno())
        if old and inputs is not None and (other := kinds.other_kind(target, draft)):
            raise _kept(path, f"is another kind of file ({other})")
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _inherit(draft: Path, old: os.stat_result) -> None:
    """Give a draft the older file's group and mode. What that group might do, no other may."""
    mode = stat.S_IMODE(old.st_mode)
    if draft.stat().st_gid != old.st_gid:
        try:
            os.chown(draft, -1, old.st_gid)
        except PermissionError:
            mode &= ~stat.S_IRWXG
    draft.chmod(mode)


def _kept(path: Path, reason: str) -> FormatError:
    return FormatError(
        f"{path} {reason}, so it was not overwritten. Choose another name, or add --replace "
        "(replace=True)."
    )
