"""The files of a pack, and writing them side by side in several processes."""

import gc
import multiprocessing
import signal
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, as_completed
from functools import partial
from pathlib import Path
from typing import NamedTuple

from sheetgen import limits
from sheetgen.render.page import Stationery
from sheetgen.worksheet.pack import PACK_FILE, Pack, read_pack
from sheetgen.worksheet.pages import Form

# Below this, starting processes costs more than they save.
FEWEST_PAGES_IN_PARALLEL = 60
Progress = Callable[[int, int], None]
PackSource = Callable[[], Pack]


class Output(NamedTuple):
    name: str
    pages: int
    weight: int  # about how long it takes, in pages
    write: Callable[[Path, PackSource], None]


def stationery_of(pack: Pack) -> Stationery:
    return Stationery(
        pack.name,
        pack.hash,
        pack.options["lang"],
        pack.options["paper"],
        pack.options["calculators"] > 1,
        blanks=pack.blanks,
    )


def _write_pdf(stationery: Stationery, forms: list[Form], path: Path, _: PackSource) -> None:
    from sheetgen.render.pdf import write_pdf

    write_pdf(path, stationery, forms)


def _write_from_pack(path: Path, source: PackSource) -> None:
    pack = source()
    if path.suffix == ".html":
        from sheetgen.render.web import write_check_page

        write_check_page(path, pack)
    else:
        from sheetgen.render.workbook import write_workbook

        write_workbook(path, pack, stationery_of(pack), live=path.stem == "live")


def plan_outputs(pack: Pack) -> list[Output]:
    booklets: dict[str, list[Form]] = {}
    for form in pack.forms:
        if form.pages:
            booklets.setdefault(form.booklet, []).append(form)
    outputs = []
    for name, forms in booklets.items():
        pages = forms[0].booklet_pages or sum(len(form.pages) for form in forms)
        blanks = {label: pack.blanks[label] for form in forms for label in form.labels()}
        stationery = stationery_of(pack)._replace(blanks=blanks)  # a worker is sent only those it draws
        outputs.append(Output(f"{name}.pdf", pages, pages, partial(_write_pdf, stationery, forms)))
    pages = sum(each.pages for each in outputs)
    shares = {"live.xlsx": pages // 2, "blank.xlsx": pages // 2, "check.html": pages // 20}
    return outputs + [Output(name, 0, 1 + weight, _write_from_pack) for name, weight in shares.items()]


def _write_in_worker(folder: Path, output: Output) -> int:
    """A worker reads the pack for itself, which is quicker than being sent it."""
    output.write(folder / output.name, partial(read_pack, folder))
    return output.weight


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent deals with it
    gc.set_threshold(limits.OBJECTS_BETWEEN_COLLECTIONS)


def write_outputs(
    pack: Pack, outputs: list[Output], folder: Path, processes: int, progress: Progress
) -> None:
    (folder / PACK_FILE).write_bytes(pack.to_bytes())
    total = sum(each.weight for each in outputs)
    done = 0
    progress(done, total)
    if processes < 2 or sum(each.pages for each in outputs) < FEWEST_PAGES_IN_PARALLEL:
        for output in outputs:
            output.write(folder / output.name, lambda: pack)
            done += output.weight
            progress(done, total)
        return
    # Spawned, as on Windows and macOS, so that every platform runs the same code and no worker
    # inherits matrices.
    pool = ProcessPoolExecutor(
        min(processes, len(outputs)), multiprocessing.get_context("spawn"), _start_worker
    )
    others = set(multiprocessing.active_children())
    try:
        heaviest_first = sorted(outputs, key=lambda each: -each.weight)
        for finished in as_completed(
            [pool.submit(_write_in_worker, folder, each) for each in heaviest_first]
        ):
            done += finished.result()
            progress(done, total)
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
