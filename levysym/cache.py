"""What earlier runs found, as JSON files in the user's cache folder. Whatever goes wrong here costs only time.

An entry is one file, which is written under another name and then renamed. So runs may share the folder, and may be
killed at any moment. Its first line is a checksum of its key and its content.
"""

import hashlib
import importlib.metadata
import json
import os
import sys
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TypeAlias

import platformdirs

Data: TypeAlias = "dict[str, Data] | list[Data] | str | int | float | bool | None"

VARIABLE = "LEVYSYM_CACHE_DIR"
LARGEST_CACHE = 100_000_000  # bytes
LARGEST_ENTRY = LARGEST_CACHE // 5
BLOCK = 4096  # the bytes that even the smallest file takes
SUFFIX, DRAFT = ".json", ".draft"
LIBRARIES = ("sympy", "mpmath", "python-flint", "numpy", "scipy", "markdown-it-py", "pylatexenc", "matplotlib")


def digest(*parts: str | bytes) -> str:
    total = hashlib.sha256()
    for part in parts:
        data = part.encode("utf-8", "surrogatepass") if isinstance(part, str) else part
        total.update(b"%d:%b" % (len(data), data))
    return total.hexdigest()


@cache
def version() -> str:
    """Of all the code that a verdict rests on. The version number would miss a change in a checkout."""
    package = Path(__file__).parent
    files = sorted(file for pattern in ("*.py", "*.tex") for file in package.rglob(pattern))
    return digest(sys.version, *map(_version_of, LIBRARIES), *(file.read_bytes() for file in files))


def _version_of(library: str) -> str:
    try:
        return importlib.metadata.version(library)
    except importlib.metadata.PackageNotFoundError:
        return ""


@dataclass(frozen=True)
class Cache:
    """With no `folder` it holds nothing."""

    folder: Path | None = None
    version: str = ""

    @staticmethod
    def of_the_user() -> "Cache":
        try:
            folder = Path(os.environ.get(VARIABLE) or platformdirs.user_cache_dir("levysym", False)) / "verdicts"
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            return Cache(folder.resolve(), version()) if _is_private(folder) else NO_CACHE
        except (OSError, RuntimeError, ValueError):  # there may be no home folder
            return NO_CACHE

    def _file(self, key: str) -> Path:
        assert self.folder is not None
        return self.folder / (digest(self.version, key) + SUFFIX)

    def get(self, key: str) -> Data:
        """None if there is no whole entry."""
        if self.folder is None:
            return None
        file = self._file(key)
        try:
            if not file.is_file() or file.stat().st_size > LARGEST_ENTRY:
                return None
            checksum, _, content = file.read_bytes().partition(b"\n")
            data = json.loads(content) if checksum == digest(file.name, content).encode() else None
        except (OSError, ValueError):
            return None
        with suppress(OSError):
            os.utime(file)  # it is in use
        return data

    def put(self, key: str, data: object) -> None:
        if self.folder is None or len(content := json.dumps(data).encode()) > LARGEST_ENTRY:
            return
        file = self._file(key)
        with suppress(OSError):
            handle, draft = tempfile.mkstemp(DRAFT, dir=self.folder)
            try:
                with os.fdopen(handle, "wb") as stream:
                    stream.write(digest(file.name, content).encode() + b"\n" + content)
                os.replace(draft, file)
            finally:
                Path(draft).unlink(missing_ok=True)

    def trim(self, size: int = LARGEST_CACHE) -> None:
        """Remove the entries that were used longest ago, until the others fit."""
        if self.folder is None:
            return
        entries = []
        with suppress(OSError), os.scandir(self.folder) as files:
            for file in (file for file in files if file.name.endswith((SUFFIX, DRAFT))):
                with suppress(OSError):  # another run may trim too
                    entries.append((file.stat(), file.path))
        for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime_ns):
            size -= BLOCK * (status.st_size // BLOCK + 1)
            if size < 0:
                with suppress(OSError):
                    os.unlink(path)


NO_CACHE = Cache()


def _is_private(folder: Path) -> bool:
    """Whoever can write to it can forge a proof."""
    status = folder.stat()
    return not hasattr(os, "getuid") or (status.st_uid == os.getuid() and not status.st_mode & 0o022)
