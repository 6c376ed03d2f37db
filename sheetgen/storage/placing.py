"""Puts a finished output in its place, and keeps whatever of the user's stood there."""

import logging
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from sheetgen import limits
from sheetgen.storage.checksum import has_true_checksum

SCRATCH_PREFIX = ".sheetgen-"


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """A hidden folder whose files have the access rights of any other file in `parent`.

    On Windows, from Python 3.11.10 and 3.12.4, `tempfile` makes folders that only their owner may open,
    and a file keeps that access list when it is renamed out of one.
    """
    folder = parent / f"{SCRATCH_PREFIX}{os.urandom(6).hex()}"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def errors_named_after(path: Path) -> Iterator[None]:
    """The user knows an output by its own name, and not by that of its scratch file."""
    try:
        yield
    except OSError as fault:
        if fault.errno and (fault.filename is None or SCRATCH_PREFIX in str(fault.filename)):
            raise type(fault)(fault.errno, fault.strerror, str(path)) from fault
        raise


def _is_expendable(old: Path, new: Path) -> bool:
    """Whether `old` is our own unchanged output, or the very same as `new`."""
    with suppress(OSError):
        if old.stat().st_size <= limits.FILE_BYTES:
            content = old.read_bytes()
            return has_true_checksum(content) or content == new.read_bytes()
    return False


def claim_kept_name(path: Path) -> Path:
    """For filled.csv, an empty filled.kept-1.csv, or with the first such number that is free."""
    for number in count(1):
        kept = path.with_name(f"{path.stem}.kept-{number}{path.suffix}")
        with suppress(FileExistsError):
            kept.touch(exist_ok=False)  # fails even if another run takes the name at the same moment
            break
    return kept


def _set_aside(path: Path) -> Path:
    kept = claim_kept_name(path)
    try:
        path.replace(kept)
    except OSError:
        kept.unlink()
        raise
    return kept


def announce(message: str) -> None:
    """Python prints this on standard error, unless the calling program has set up its own logging."""
    logging.getLogger("sheetgen").warning(message)


def put_in_place(new: Path, path: Path, keep_previous: bool) -> None:
    if not keep_previous or not path.is_file() or _is_expendable(path, new):
        new.replace(path)
        return
    kept = _set_aside(path)
    try:
        new.replace(path)
    except BaseException:
        if not path.exists():
            kept.replace(path)
        raise
    announce(f"{path} was already there, and may hold your own work. It is kept as {kept}.")
