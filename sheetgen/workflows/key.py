"""The key: a pack's forms filled in correctly for one epoch."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import SupportsFloat

from sheetgen import limits
from sheetgen.adjustment.pairs import ROUNDING_BUDGET_MM
from sheetgen.adjustment.solution import Solution
from sheetgen.errors import NOWHERE, did_you_mean, listing, refusal
from sheetgen.evaluation.dependence import leading_to
from sheetgen.evaluation.examination import examine
from sheetgen.evaluation.filled import filled_csv, plain_label
from sheetgen.network.differences import compare
from sheetgen.network.model import Epoch
from sheetgen.storage.checksum import csv_with_checksum
from sheetgen.storage.text import replacing, require_ending, write_text
from sheetgen.workflows.outputs import stationery_of
from sheetgen.workflows.readings import sheet_readings
from sheetgen.worksheet import measures
from sheetgen.worksheet.decisions import Decisions
from sheetgen.worksheet.measures import PAPERS
from sheetgen.worksheet.operations import advised, fill
from sheetgen.worksheet.pack import Pack
from sheetgen.worksheet.pages import Drawing, Form, Part
from sheetgen.worksheet.sources import AcceptedPair, ChosenSheet, Reading


def _decisions(pack: Pack, solution: Solution, readings: dict[str, float]) -> dict[str, float]:
    """The points that sheet P leaves, unless the user gave a datum or that sheet says to stop.

    Otherwise it is the solution's datum in the sheets' terms, on a pair that they accept if there is one.
    """
    decisions = Decisions(pack)
    stable = set(solution.datum)
    if not decisions.labels:
        return {}
    worked = fill(leading_to(decisions.tests, list(pack.blanks.values()), {}), readings)
    if decisions.naming:
        advice = {tick: advised(pack.blanks[tick], worked) for tick in decisions.ticks}
        if solution.datum_given or None in advice.values():
            return {tick: float(decisions.point_of(tick) in stable) for tick in decisions.ticks}
        return {tick: value or 0.0 for tick, value in advice.items()}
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
    examination = examine(pack, values)
    if examination.moved.must_stop:
        notes.append("Sheet P says to stop in this epoch, so the key goes on with this solution's datum.")
    if examination.rejections:
        notes.append("The sheets' own test rejects a pair or point of this datum, and 'check' will say so.")
    ticks = examination.decisions.ticked(values)
    ticked = {examination.decisions.point_of(tick) for tick in ticks}
    if examination.decisions.naming and ticked != set(solution.datum):
        notes.append(f"The key follows sheet P, which takes {listing(sorted(ticked), 30)} as stable.")
    elif examination.decisions.naming and examination.controls_failed:
        failed = listing(examination.controls_failed)
        notes.append(
            f"This datum is not the one that sheet P gives, so it does not meet the control {failed}."
        )
    network = solution.network
    present = {name for each in network.observations for name in each.traits.epoch_terms(network, each)}
    on_sheets = pack.network.get("estimate", [])
    if beyond := [name for name in solution.instrument.estimated if name not in on_sheets]:
        notes.append(
            f"This solution estimates {listing(beyond)}, and the sheets do not. The key is what the sheets "
            "give, so that change passes in it for a movement. To build it in, list it under 'estimate' "
            "in network.toml and prepare again."
        )
    if short := [name for name in on_sheets if name in present and name not in solution.instrument.estimated]:
        notes.append(f"The sheets and the key estimate {listing(short)}, and this solution does not.")
    gaps_mm = []
    for blank in results:
        point = solution.points.get(blank.shift.point) if blank.shift else None
        if blank.shift and point and blank.label in values and blank.shift.axis in point.shift_mm:
            gaps_mm.append(abs(values[blank.label] - point.shift_mm[blank.shift.axis]))
    if max(gaps_mm, default=0.0) > ROUNDING_BUDGET_MM and (beyond or short):
        notes.append(f"The sheets' result differs from this one by up to {max(gaps_mm):.2f} mm.")
    elif max(gaps_mm, default=0.0) > ROUNDING_BUDGET_MM:
        notes.append(
            f"The sheets' result differs from this one by up to {max(gaps_mm):.2f} mm: "
            "they rest on other weights, sights or "
            "stable points, the readings have more decimals, or the shifts exceed largest_shift. "
            "Use 'prepare --epoch' or '--stable', "
            "or raise largest_shift."
        )
    return notes


def _worked_forms(
    pack: Pack, solution: Solution, values: dict[str, float], slipped: Iterable[str]
) -> list[Form]:
    """The sheets that the crew would have used, and any with a planted slip, with the vectors drawn."""
    from sheetgen.sketches.sketch import result_sketch

    used = {
        int(values.get(label, 0))
        for label, source in pack.inputs.items()
        if isinstance(source, AcceptedPair | ChosenSheet)
    }
    references = [form.id for form in pack.forms if form.is_reference]
    chosen = {references[number - 1] for number in used if number}
    wanted = (set(Decisions(pack).naming) & values.keys()).union(slipped)
    forms = [
        form
        for form in pack.forms
        if form.printing == "epoch" or form.id in chosen or not wanted.isdisjoint(form.labels())
    ]

    def with_vectors(part: Part) -> Part:
        if not isinstance(part, Drawing):
            return part
        room_mm = measures.part_mm(part) + 0.1
        return result_sketch(
            solution.network, pack.words, PAPERS[pack.options["paper"]], room_mm, solution.points
        )

    pages = [replace(page, parts=[with_vectors(part) for part in page.parts]) for page in forms[-1].pages]
    return [*forms[:-1], replace(forms[-1], pages=pages)]


def _slips_by_label(pack: Pack, slips: Mapping[str, float]) -> dict[str, float]:
    forced: dict[str, float] = {}
    for cell, value in slips.items():
        label = cell if cell in pack.blanks else plain_label(cell)
        if label not in pack.blanks:
            remedy = did_you_mean(cell, pack.blanks, "Use a label printed on the sheets, such as T.12")
            raise refusal(NOWHERE, f"This pack has no blank '{cell[:40]}' to slip in", remedy)
        if label in forced:
            raise refusal(NOWHERE, f"There are two slips in {label}", "Give one value for each blank")
        if not isinstance(value, SupportsFloat) or not abs(float(value)) < limits.MAGNITUDE:
            cause = f"The slip in {label} cannot be {repr(value)[:40]}"
            raise refusal(NOWHERE, cause, "Give a number that fits the box")
        blank = pack.blanks[label]
        if blank.role in ("tick", "choice") and float(value) not in range(int(blank.limit or 0) + 1):
            cause = f"{label} ({blank.name}) cannot be {value}"
            raise refusal(NOWHERE, cause, f"Write a whole number from 0 to {blank.limit:g}")
        forced[label] = float(value)
    return forced


def _worked(
    pack: Pack, inputs: dict[str, float], forced: Mapping[str, float], follows_sheets: bool
) -> dict[str, float]:
    """A crew in good faith ticks the points that its own numbers give, unless those say to stop."""
    decisions = Decisions(pack)
    if decisions.naming and follows_sheets:
        readings = {label: value for label, value in inputs.items() if label not in decisions.ticks}
        values = fill(pack.blanks.values(), readings, forced)
        if all(tick in values for tick in decisions.ticks):
            return values
    values = fill(pack.blanks.values(), inputs, forced)
    # Ticks that depart from sheet P on purpose have no control.
    if decisions.naming and any(
        inputs[tick] != advised(pack.blanks[tick], values) for tick in decisions.ticks
    ):
        for label in set(decisions.tick_control) - forced.keys():
            values.pop(label, None)
    return values


def _notes_on_slips(
    pack: Pack, forced: Mapping[str, float], values: Mapping[str, float], faultless: Mapping[str, float]
) -> list[str]:
    """Refuses a slip in a blank that no crew would come to."""
    decisions = Decisions(pack)
    has_stopped = bool(decisions.naming) and len(decisions.named(values)) == len(decisions.naming)
    if unreached := [label for label in decisions.left_empty(values) if label in forced and not has_stopped]:
        cause = f"The sheets say to leave {listing(unreached)} empty in this epoch"
        raise refusal(NOWHERE, cause, "Plant the slip in a blank that the key fills")
    notes = [f"The key holds a planted slip in {listing(forced)}, and is worked on from there."]
    if has_stopped and decisions.named(values) != decisions.named(faultless):
        notes.append(
            "After the slip, sheet P says to stop. The key goes on with the ticks that it had without."
        )
    elif any(blank.label in faultless and blank.label not in values for blank in pack.results):
        notes.append("The slip leaves a number that cannot be worked with, so the key lacks some results.")
    if max(map(abs, values.values())) >= limits.MAGNITUDE:
        notes.append("The slip leads to numbers too large for any box, which 'check' will refuse to read.")
    return notes


def write_key(
    path: str | os.PathLike[str],
    pack: Pack,
    epoch: Epoch,
    solution: Solution,
    *,
    slips: Mapping[str, float] | None = None,
) -> list[str]:
    """As CSV, a filled workbook or a PDF worked example, by the file's ending. Gives notes for the user.

    `slips` puts wrong values into some blanks, by label, and the rest is worked on from them.
    """
    path = Path(path)
    ending = require_ending(path)
    inputs = key_inputs(pack, epoch, solution)
    forced = _slips_by_label(pack, slips or {})
    follows_sheets = not solution.datum_given
    values = _worked(pack, inputs, {}, follows_sheets)
    notes = _notes(pack, solution, values)
    if forced:
        faultless = values
        values = _worked(pack, inputs, forced, follows_sheets)
        notes += _notes_on_slips(pack, forced, values, faultless)
    if ending == ".csv":
        write_text(path, csv_with_checksum(filled_csv(pack, values, epoch=epoch.name, is_key=True)))
        return notes
    with replacing(path) as scratch:
        if ending == ".xlsx":
            from sheetgen.render.workbook import write_workbook

            stationery = stationery_of(pack)._replace(worked=epoch.name, is_key=True)
            write_workbook(scratch, pack, stationery, live=False, values=values)
        else:
            from sheetgen.render.pdf import write_pdf

            written = {label: pack.blanks[label].written(value) for label, value in values.items()}
            stationery = stationery_of(pack)._replace(worked=epoch.name, written=written, is_key=True)
            write_pdf(scratch, stationery, _worked_forms(pack, solution, values, forced))
    return notes
