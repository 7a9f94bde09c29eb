"""Write a file whole or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from levysym.errors import ParameterError


def check_writable(path: Path) -> None:
    """Refuse before the work is done, and not after it."""
    folder = path.resolve().parent
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise ParameterError(f"{path} cannot be written: {folder} is not a folder that takes new files.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A file to write, which takes the place of the path only if the block ends well.

    It lies among the system's temporary files, so that a worker that is killed leaves nothing beside the path.
    """
    check_writable(path)
    try:
        with tempfile.TemporaryDirectory(prefix="levysym") as drafts:
            yield (draft := Path(drafts, path.name))
            with tempfile.TemporaryDirectory(dir=path.resolve().parent, prefix=".levysym") as beside:
                os.replace(shutil.copyfile(draft, Path(beside, path.name)), path.resolve())
    except OSError as error:
        raise ParameterError(f"{path} cannot be written: {error.strerror}.") from error
