"""Puts a new pack in its folder whole or not at all, and never over somebody's work."""

import hashlib
import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sheetgen.errors import Place, refusal
from sheetgen.pack.format import PACK_FILE, pack_file, stated_hash

MANIFEST = "files.json"


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def listed_files(pack: Path) -> dict[Path, str]:
    """The files that `prepare` wrote for this pack and that are still there, each with its
    digest as written.
    """
    folder = pack_file(pack).parent
    try:
        digests = dict(json.loads((folder / MANIFEST).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}
    return {path: digests[path.name] for path in folder.iterdir() if path.is_file() and path.name in digests}


def _untouched_files(folder: Path) -> set[str]:
    listed = listed_files(folder)
    return {path.name for path, digest in listed.items() if _digest(path) == digest} | (
        {MANIFEST} if listed else set()
    )


def require_replaceable(folder: Path, names: list[str], new_hash: str) -> None:
    if not folder.exists():
        return
    if not folder.is_dir():
        raise refusal(Place(str(folder)), "this is a file, not a folder", "Name a folder for the pack")
    ours, remedy = _untouched_files(folder), "Move it elsewhere, or give -o a new folder"
    old_hash = stated_hash(folder / PACK_FILE) if (folder / PACK_FILE).is_file() else ""
    for path in sorted(folder.iterdir()):
        # A pack's own file is the same thing whoever saved it last, if it is the very same pack.
        if path.name in ours or (path.name == PACK_FILE and old_hash == new_hash):
            continue
        if path.name in (*names, MANIFEST):
            cause = (
                "someone has filled it in or changed it"
                if path.suffix == ".xlsx"
                else "it is not as sheetgen wrote it"
            )
            raise refusal(Place(str(path)), f"{cause}, and it would be overwritten", remedy)
        if old_hash not in ("", new_hash) and path.suffix == ".csv" and _mentions(path, old_hash):
            raise refusal(
                Place(str(path)), "it holds results for the pack now here, which checking them needs", remedy
            )


def _mentions(path: Path, pack_hash: str) -> bool:
    return path.is_file() and pack_hash.encode() in path.read_bytes()


@contextmanager
def staged(folder: Path, pack_hash: str) -> Iterator[Path]:
    """A scratch folder to write the pack in. On a clean exit its files replace the old pack's."""
    folder.resolve().parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".sheetgen-", dir=folder.resolve().parent) as scratch:
        new, old = Path(scratch, "new"), Path(scratch, "old")
        new.mkdir()
        old.mkdir()
        yield new
        digests = {path.name: _digest(path) for path in sorted(new.iterdir())}
        (new / MANIFEST).write_text(json.dumps(digests, indent=1) + "\n", encoding="utf-8")
        if not folder.exists():
            new.rename(folder)
            return
        # Rendering takes a while, and someone may have saved a workbook meanwhile.
        require_replaceable(folder, list(digests), pack_hash)
        outgoing = sorted(name for name in {*_untouched_files(folder), *digests} if (folder / name).exists())
        moves = [(folder / name, old / name) for name in outgoing] + [
            (new / name, folder / name) for name in (*digests, MANIFEST)
        ]
        try:
            for source, target in moves:
                shutil.move(source, target)
        except BaseException:
            for source, target in reversed(moves):
                if target.exists() and not source.exists():
                    shutil.move(target, source)
            raise
