"""The key: a pack's forms filled in correctly for one epoch."""

import os
from dataclasses import replace
from pathlib import Path

from sheetgen.adjustment.pairs import ROUNDING_BUDGET_MM
from sheetgen.adjustment.solution import Solution
from sheetgen.evaluation.examination import examine
from sheetgen.evaluation.filled import filled_csv
from sheetgen.language import words_for
from sheetgen.network.differences import compare
from sheetgen.network.model import Epoch
from sheetgen.storage.checksum import csv_with_checksum
from sheetgen.storage.text import replacing, require_ending, write_text
from sheetgen.workflows.outputs import stationery_of
from sheetgen.workflows.readings import sheet_readings
from sheetgen.worksheet import measures
from sheetgen.worksheet.decisions import Decisions
from sheetgen.worksheet.measures import PAPERS
from sheetgen.worksheet.operations import fill
from sheetgen.worksheet.pack import Pack
from sheetgen.worksheet.pages import Form
from sheetgen.worksheet.sources import AcceptedPair, ChosenSheet, Reading


def _decisions(pack: Pack, solution: Solution, readings: dict[str, float]) -> dict[str, float]:
    """The solution's datum in the sheets' terms, on a pair that the sheets accept if there is one."""
    decisions = Decisions(pack)
    stable = set(solution.datum)
    if not decisions.choice:
        return {}
    worked = fill(pack.blanks.values(), readings)
    holds = {label: value for label, value in worked.items() if pack.blanks[label].op == "within"}
    if not decisions.ticks:
        sheets = [sheet for sheet in decisions.sheets if stable.issuperset(sheet.reference)]
        sheets.sort(
            key=lambda sheet: (
                bool(decisions.rejections({decisions.choice: sheet.number}, holds)),
                stable != set(sheet.reference),
            )
        )
        return {decisions.choice: sheets[0].number} if sheets else {}
    ticked = [tick for tick in decisions.ticks if decisions.point_of(tick) in stable]
    pair = decisions.likeliest_pair(ticked, holds)
    return {
        decisions.accepted: pair.number if decisions.is_among(pair, ticked) else 0,
        **{tick: float(tick in ticked) for tick in decisions.ticks},
        decisions.choice: 0,
    }


def key_inputs(pack: Pack, epoch: Epoch, solution: Solution) -> dict[str, float]:
    """What the crew would write without computing: the readings, and which points it takes as stable."""
    network = solution.network
    excluded = [f"#{each.number}" for each in network.observations if str(each) in solution.excluded]
    readings = sheet_readings(pack, network, compare(network, epoch, excluded))
    return readings | _decisions(pack, solution, readings)


def _notes(pack: Pack, solution: Solution, values: dict[str, float]) -> list[str]:
    notes = []
    if any(isinstance(source, Reading) and source.quantity == "initial" for source in pack.inputs.values()):
        notes.append(
            "The baseline has no values, so the key's initial readings are stand-ins from the coordinates."
        )
    results = [blank for blank in pack.blanks.values() if blank.role == "result"]
    if any(blank.label not in values for blank in results):
        notes.append(
            "The key is incomplete, as the epoch lacks sights that these sheets need. Use 'prepare --epoch'."
        )
    if examine(pack, values).rejections:
        notes.append("The sheets' own test rejects a pair or point of this datum, and 'check' will say so.")
    gaps_mm = []
    for blank in results:
        point = solution.points.get(blank.shift.point) if blank.shift else None
        if blank.shift and point and blank.label in values and blank.shift.axis in point.shift_mm:
            gaps_mm.append(abs(values[blank.label] - point.shift_mm[blank.shift.axis]))
    if max(gaps_mm, default=0.0) > ROUNDING_BUDGET_MM:
        notes.append(
            f"The sheets' result differs from this one by up to {max(gaps_mm):.2f} mm: "
            "they rest on other weights, sights or "
            "stable points, the readings have more decimals, or the shifts exceed largest_shift. "
            "Use 'prepare --epoch' or '--stable', "
            "or raise largest_shift."
        )
    return notes


def _worked_forms(pack: Pack, solution: Solution, values: dict[str, float]) -> list[Form]:
    """The epoch's sheets and the pair's sheet that the crew would have used, with the vectors drawn."""
    from sheetgen.sketches.sketch import result_sketch

    used = {
        int(values.get(label, 0))
        for label, source in pack.inputs.items()
        if isinstance(source, AcceptedPair | ChosenSheet)
    }
    references = [form.id for form in pack.forms if form.is_reference]
    chosen = {references[number - 1] for number in used if number}
    forms = [form for form in pack.forms if form.printing == "epoch" or form.id in chosen]
    *pages, last = forms[-1].pages
    *parts, bare = last.parts
    words = words_for(pack.options["lang"])
    paper = PAPERS[pack.options["paper"]]
    drawn = result_sketch(solution.network, words, paper, measures.part_mm(bare) + 0.1, solution.points)
    return [*forms[:-1], replace(forms[-1], pages=[*pages, replace(last, parts=[*parts, drawn])])]


def write_key(path: str | os.PathLike[str], pack: Pack, epoch: Epoch, solution: Solution) -> list[str]:
    """As CSV, a filled workbook or a PDF worked example, by the file's ending. Gives notes for the user."""
    path = Path(path)
    ending = require_ending(path)
    values = fill(pack.blanks.values(), key_inputs(pack, epoch, solution))
    if ending == ".csv":
        write_text(path, csv_with_checksum(filled_csv(pack, values, epoch=epoch.name, is_key=True)))
        return _notes(pack, solution, values)
    with replacing(path) as scratch:
        if ending == ".xlsx":
            from sheetgen.render.workbook import write_workbook

            stationery = stationery_of(pack)._replace(worked=epoch.name, is_key=True)
            write_workbook(scratch, pack, stationery, live=False, values=values)
        else:
            from sheetgen.render.page import whole
            from sheetgen.render.pdf import write_pdf

            written = {label: pack.blanks[label].written(value) for label, value in values.items()}
            stationery = stationery_of(pack)._replace(worked=epoch.name, written=written, is_key=True)
            write_pdf(scratch, stationery, [whole(form) for form in _worked_forms(pack, solution, values)])
    return _notes(pack, solution, values)
