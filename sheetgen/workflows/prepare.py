"""From a network to a pack on disk."""

import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from sheetgen.adjustment.chain import Adjustment, adjust_what_remains, adjust_whole
from sheetgen.adjustment.statistics import SIGNIFICANCE
from sheetgen.errors import listing, remarks_on_refusal
from sheetgen.forms.build import Options, build_forms
from sheetgen.network import selection
from sheetgen.network.differences import compare
from sheetgen.network.free_stations import require_no_free_station_on_sheets
from sheetgen.network.model import Epoch, Network
from sheetgen.workflows.folder import require_replaceable, staged
from sheetgen.workflows.outputs import Progress, plan_outputs, write_outputs
from sheetgen.workflows.stored_network import network_to_json
from sheetgen.worksheet import codec, page_codec
from sheetgen.worksheet.pack import PACK_FILE, Pack
from sheetgen.worksheet.work import EpochWork, epoch_work

SAVING_WORTH_A_NOTE = 1 / 3  # of the multiplications
PAIRS_SAMPLED = 10


@dataclass(frozen=True)
class Prepared:
    """`files` gives each file's number of pages, or 0 if it is not a PDF."""

    folder: str
    hash: str
    files: dict[str, int]
    working_pair: list[str]
    pairs: list[list[str]]
    calculators: int
    pages_per_epoch: int
    multiplications: int
    notes: list[str]
    warnings: list[str]

    def to_json(self) -> dict[str, object]:
        return asdict(self)


def pack_of(adjustment: Adjustment, options: Options) -> tuple[Pack, list[str]]:
    """The pack in memory, and notes for the user."""
    require_no_free_station_on_sheets(adjustment.network)
    built = build_forms(adjustment, options)
    sections = {
        "name": adjustment.network.name,
        "options": asdict(options),
        "network": network_to_json(adjustment.network),
        "working": list(built.working),
        "references": [list(points) for points in built.references],
        "inputs": codec.inputs_to_json(built.book.inputs),
        "forms": [page_codec.form_to_json(form) for form in built.book.forms],
    }
    pack = Pack(sections | codec.blanks_to_json(built.book.blanks.values()))
    return pack, built.notes


def _saving_by_compact(adjustment: Adjustment, options: Options, pack: Pack, work: EpochWork) -> list[str]:
    if options.scheme == "compact":
        return []
    sample = [tuple(points) for points in pack.references[:PAIRS_SAMPLED]]
    book = build_forms(adjustment, replace(options, scheme="compact", pairs="all", stable=()), sample).book
    compact = epoch_work(book.forms, book.blanks, book.inputs)
    if compact.multiplications > (1 - SAVING_WORTH_A_NOTE) * work.multiplications:
        return []
    return [
        f"--scheme compact would take {compact.multiplications} multiplications and {compact.pages} pages "
        "an epoch, for the same results."
    ]


def _as_in_epoch(network: Network, epoch: Epoch) -> Network:
    """With the epoch's sights and sigmas, and with boxes for heights if it has any."""
    comparison = compare(network, epoch)
    sigmas = {each.number: each.current_sigma for each in comparison.network.observations}
    shared = []
    for each in (each for each in network.observations if each.number in sigmas):
        if each.traits.is_sloping and not each.has_heights and comparison.current[each.number].raised_m:
            each = replace(each, instrument_height_m=0.0)
        shared.append(replace(each, current_sigma=sigmas[each.number]))
    return replace(network, observations=tuple(shared))


def _adjustment(
    network: Network, without: Sequence[str], epoch: Epoch | None
) -> tuple[Adjustment, list[str]]:
    if not without and epoch is None:
        return adjust_whole(network), []
    kept = selection.without(network, selection.select_observations(network, without))
    if epoch is not None:
        kept = _as_in_epoch(kept, epoch)
    adjustment = adjust_what_remains(kept)
    used = {each.number for each in adjustment.network.observations}
    dropped = [str(each) for each in network.observations if each.number not in used]
    lost = [
        point
        for point in network.with_role("fixed", "auxiliary", "target")
        if point not in adjustment.equations.axes
    ]
    return adjustment, [
        f"{lead}: {listing(items)}."
        for lead, items in (("Left out", dropped), ("Cannot be determined", lost))
        if items
    ]


def prepare(
    network: Network,
    folder: str | os.PathLike[str],
    *,
    calculators: int = 1,
    scheme: str = "classic",
    lang: str = "en",
    paper: str = "a4",
    pairs: str = "all",
    stable: Sequence[str] = (),
    without: Sequence[str] = (),
    epoch: Epoch | None = None,
    sets: int = 0,
    significance: float = SIGNIFICANCE,
    processes: int = 1,
    progress: Progress | None = None,
) -> Prepared:
    """Write the pack: PDFs, workbooks, check.html and pack.json. The options are those of the command.

    With several `processes` the calling script needs the usual `if __name__ == "__main__"` guard.
    `progress` is called with the work done and the work in all.
    """
    folder = Path(folder)
    options = Options(calculators, scheme, lang, paper, pairs, tuple(stable), sets, significance)
    with remarks_on_refusal(network, epoch):
        adjustment, gaps = _adjustment(network, without, epoch)
        pack, notes = pack_of(adjustment, options)
    work = epoch_work(pack.forms, pack.blanks, pack.inputs)
    notes += _saving_by_compact(adjustment, options, pack, work)
    del adjustment
    outputs = plan_outputs(pack)
    require_replaceable(folder, [PACK_FILE, *(each.name for each in outputs)], pack.hash)
    with staged(folder, pack.hash) as scratch:
        write_outputs(pack, outputs, scratch, processes, progress or (lambda done, total: None))
    return Prepared(
        folder=str(folder),
        hash=pack.hash,
        files={each.name: each.pages for each in outputs} | {PACK_FILE: 0},
        working_pair=pack.working,
        pairs=pack.references,
        calculators=max(1, *(form.calculator for form in pack.forms)),
        pages_per_epoch=work.pages,
        multiplications=work.multiplications,
        notes=[*network.notes, *(epoch.notes if epoch else ()), *gaps, *notes],
        warnings=[*network.warnings, *(epoch.warnings if epoch else ())],
    )
