"""Puts a new pack in its folder whole or not at all, and never over somebody's work."""

import hashlib
import json
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sheetgen import limits
from sheetgen.errors import Place, listing, refusal
from sheetgen.storage.checksum import has_true_checksum
from sheetgen.storage.placing import announce, claim_kept_name, errors_named_after, scratch_folder
from sheetgen.worksheet.pack import PACK_FILE, pack_file, stated_hash

MANIFEST = "files.json"
_RESULT_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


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
    ours = _untouched_files(folder)
    remedy = "Move it elsewhere, or give -o a new folder"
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


def _holds_results(path: Path, pack_hash: str) -> bool:
    """Whether it is a table or workbook that names the pack, and not a key or report of our own."""
    if path.suffix.lower() not in _RESULT_ENDINGS or not path.is_file():
        return False
    with suppress(OSError, zipfile.BadZipFile, zlib.error, RuntimeError):
        if has_true_checksum(content := path.read_bytes()):
            return False
        if not zipfile.is_zipfile(path):
            return pack_hash.encode() in content.replace(b"\0", b"")  # UTF-16 too
        with zipfile.ZipFile(path) as archive:
            parts = (part for part in archive.infolist() if part.file_size <= limits.FILE_BYTES)
            return any(pack_hash.encode() in archive.read(part) for part in parts)
    return True  # it cannot be read just now, and keeping a pack costs little


def _keep_pack_for_its_results(folder: Path, new_hash: str) -> None:
    """Filled sheets are of no use without the very pack that they were printed from."""
    old_pack = folder / PACK_FILE
    old_hash = stated_hash(old_pack) if old_pack.is_file() else ""
    if old_hash in ("", new_hash):
        return
    ours = {folder / name for name in _untouched_files(folder)}
    others = sorted(set(folder.rglob("*")) - ours)
    if results := [str(path.relative_to(folder)) for path in others if _holds_results(path, old_hash)]:
        kept = shutil.copyfile(old_pack, claim_kept_name(old_pack))
        announce(f"The old pack is kept as {kept}, since checking {listing(results)} needs it.")


@contextmanager
def staged(folder: Path, pack_hash: str) -> Iterator[Path]:
    """A scratch folder to write the pack in. On a clean exit its files replace the old pack's."""
    folder.resolve().parent.mkdir(parents=True, exist_ok=True)
    with errors_named_after(folder), scratch_folder(folder.resolve().parent) as scratch:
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
        _keep_pack_for_its_results(folder, pack_hash)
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
