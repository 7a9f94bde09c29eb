"""Read a .zip, a .tar.gz or one gzipped file into memory. Links and other special members are left out."""

import gzip
import io
import lzma
import posixpath
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO

from levysym.errors import LevySymError, LimitError, ParameterError

LARGEST_ARCHIVE = 200_000_000  # bytes, unpacked
MOST_MEMBERS = 10_000
SUFFIXES = (".zip", ".gz", ".tgz", ".tar")
LONE_FILE = "main.tex"  # the name of what a .gz holds that is no tar
_ZIP, _GZIP = (b"PK\x03\x04", b"PK\x05\x06"), b"\x1f\x8b"
_NO_TEXT = (".pdf", ".png", ".jpg", ".jpeg", ".eps", ".ps", ".gif", ".tif", ".tiff", ".svg", ".mp4", *SUFFIXES)
_DAMAGE = (
    zipfile.BadZipFile,
    tarfile.TarError,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    ValueError,
    OverflowError,
    RuntimeError,
)


def is_archive(start: bytes) -> bool:
    """By its first 512 bytes. arXiv gives archives with no suffix."""
    return start.startswith((*_ZIP, _GZIP)) or _is_tar(start)


def leads_outside(name: str) -> bool:
    return name.startswith(("/", "../")) or name[1:2] == ":"


def _is_tar(start: bytes) -> bool:
    return start[257:262] == b"ustar"


def members(file: IO[bytes]) -> dict[str, bytes]:
    """By their names. Pictures are left out."""
    start = file.read(512)
    file.seek(0)
    if not is_archive(start):
        raise ParameterError("This is no .zip or .tar.gz archive, or its start is damaged.")
    try:
        found = _zip_members(file) if start.startswith(_ZIP) else _tar_members(file, start.startswith(_GZIP))
        return {posixpath.normpath(name.replace("\\", "/")): data for name, data in found}
    except LevySymError:
        raise
    except _DAMAGE as error:
        raise ParameterError(f"The archive is damaged or cut off: {error!s:.100}") from None


def _check_limits(size: int, count: int = 0) -> None:
    if size > LARGEST_ARCHIVE:
        raise LimitError(f"The archive unpacks to more than {LARGEST_ARCHIVE} bytes, which is the most that is read.")
    if count > MOST_MEMBERS:
        raise LimitError(f"The archive has more than {MOST_MEMBERS} files, which is the most that is read.")


def _zip_members(file: IO[bytes]) -> Iterator[tuple[str, bytes]]:
    with zipfile.ZipFile(file) as archive:
        entries = archive.infolist()
        _check_limits(sum(entry.file_size for entry in entries), len(entries))
        for entry in entries:
            if entry.is_dir() or stat.S_ISLNK(entry.external_attr >> 16) or entry.filename.lower().endswith(_NO_TEXT):
                continue
            if entry.flag_bits & 1:
                raise ParameterError("The archive is encrypted. Unpack it, and check its folder.")
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ParameterError(
                    "The archive is packed by a method other than deflate. Unpack it, and check its folder."
                )
            with archive.open(entry) as member:
                yield entry.filename, member.read(entry.file_size + 1)


def _tar_members(file: IO[bytes], is_packed: bool) -> Iterator[tuple[str, bytes]]:
    stream = gzip.GzipFile(fileobj=file) if is_packed else file
    unpacked = io.BytesIO()
    while block := stream.read(1 << 22):
        _check_limits(unpacked.tell() + len(block))
        unpacked.write(block)
    if not _is_tar(unpacked.getbuffer()[:512].tobytes()):
        yield LONE_FILE, unpacked.getvalue()
        return
    unpacked.seek(0)
    with tarfile.open(fileobj=unpacked, mode="r:") as archive:
        for count, entry in enumerate(archive, 1):
            _check_limits(entry.size, count)
            is_text = entry.isfile() and not entry.issparse() and not entry.name.lower().endswith(_NO_TEXT)
            if is_text and (member := archive.extractfile(entry)) is not None:
                yield entry.name, member.read()
