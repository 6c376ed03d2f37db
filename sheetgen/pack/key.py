"""The key: a pack's forms filled in correctly for one epoch."""

import os
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any

from sheetgen.adjustment.pairs import ROUNDING_BUDGET_MM
from sheetgen.adjustment.solution import Solution
from sheetgen.files.filled import filled_csv
from sheetgen.files.text import replacing, require_ending, write_text
from sheetgen.forms import layout, rules
from sheetgen.forms.layout import PAPERS, Form
from sheetgen.forms.work import is_reference_sheet
from sheetgen.language import words_for
from sheetgen.network.differences import Comparison, compare
from sheetgen.network.geometry import initial_value
from sheetgen.network.model import Epoch, Network, Observation
from sheetgen.pack.format import Pack
from sheetgen.pack.outputs import stationery_of


def _reading(network: Network, baseline: Observation, now: Observation, source: list[Any]) -> float | None:
    what, units = source[0], network.units(baseline.kind)
    if what == "initial":
        return initial_value(network, baseline)
    if what == "current":
        value = (
            initial_value(network, baseline) + (now.difference or 0.0) / units.small_per_large
            if now.value is None
            else now.value
        )
        return value % units.circle if baseline.kind in ("direction", "angle", "azimuth") else value
    if what == "raised":
        return 0.0 if now.value is None else now.raised_m - baseline.raised_m
    if not now.raw:
        return None
    if what == "slope":
        return fmean(now.raw[key] for key in ("slope", "slope_back") if key in now.raw)
    if what in ("i", "t"):
        return (now.instrument_height_m if what == "i" else now.target_height_m) or 0.0
    return now.raw.get(source[2])


def _given(pack: Pack, solution: Solution, comparison: Comparison) -> dict[str, float]:
    network = solution.network
    baseline = {each.number: each for each in network.observations}
    shared = {each.number for each in comparison.network.observations}
    wanted_raw: dict[int, set[str]] = {}
    for source in pack.inputs.values():
        if source[0] == "raw":
            wanted_raw.setdefault(source[1], set()).add(source[2])
    stable = set(solution.datum)
    sheets = [count for count, each in enumerate(pack.references, 1) if stable.issuperset(each)]
    exact = [count for count in sheets if stable == set(pack.references[count - 1])]
    has_helmert = any(source[0] == "stable" for source in pack.inputs.values())
    given: dict[str, float | None] = {}
    for label, source in pack.inputs.items():
        if source[0] == "stable":
            given[label] = float(source[1] in stable)
        elif source[0] == "pair":
            given[label] = next((count for count in sheets if count <= (pack.blanks[label].limit or 0)), 0)
        elif source[0] == "choice":
            given[label] = 0 if has_helmert else next(iter(exact + sheets), None)
        elif source[1] in shared:
            now = comparison.current[source[1]]
            # Raw readings go on the form only if it has room for all of them.
            fits = wanted_raw.get(source[1], set()) >= {
                key for key in now.raw if "/" in key or key in ("refraction", "dispersion")
            }
            given[label] = _reading(
                network, baseline[source[1]], now if fits else replace(now, raw={}), source
            )
    return {label: value for label, value in given.items() if value is not None}


def key_inputs(pack: Pack, epoch: Epoch, solution: Solution) -> dict[str, float]:
    """What the crew would write without computing: the readings, and which points it takes as stable."""
    excluded = [f"#{each.number}" for each in solution.network.observations if str(each) in solution.excluded]
    return _given(pack, solution, compare(solution.network, epoch, excluded))


def _notes(pack: Pack, solution: Solution, values: dict[str, float]) -> list[str]:
    notes = []
    if any(source[0] == "initial" for source in pack.inputs.values()):
        notes.append(
            "The baseline has no values, so the key's initial readings are stand-ins from the coordinates."
        )
    results = [blank for blank in pack.blanks.values() if blank.role == "result"]
    if any(blank.label not in values for blank in results):
        notes.append(
            "The key is incomplete, as the epoch lacks sights that these sheets need. Use 'prepare --epoch'."
        )
    gaps_mm = []
    for blank in (each for each in results if each.label in values):
        symbol, _, point = blank.name.partition(" ")
        if point in solution.points and symbol[1:] in solution.points[point].shift_mm:
            gaps_mm.append(abs(values[blank.label] - solution.points[point].shift_mm[symbol[1:]]))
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
    from sheetgen.forms.sketch import result_sketch

    used = {
        int(values.get(label, 0)) for label, source in pack.inputs.items() if source[0] in ("pair", "choice")
    }
    references = [form["id"] for form in pack.forms if is_reference_sheet(form)]
    chosen = {references[number - 1] for number in used if number}
    forms = [form for form in pack.forms if form["printing"] == "epoch" or form["id"] in chosen]
    *pages, last = forms[-1]["pages"]
    *parts, bare = last["parts"]
    words, paper = words_for(pack.options["lang"]), PAPERS[pack.options["paper"]]
    drawn = result_sketch(solution.network, words, paper, layout.part_mm(bare) + 0.1, solution.points)
    return [*forms[:-1], forms[-1] | {"pages": [*pages, last | {"parts": [*parts, drawn]}]}]


def write_key(path: str | os.PathLike[str], pack: Pack, epoch: Epoch, solution: Solution) -> list[str]:
    """As CSV, a filled workbook or a PDF worked example, by the file's ending. Gives notes for the user."""
    path = Path(path)
    ending = require_ending(path)
    values = rules.fill(pack.blanks.values(), key_inputs(pack, epoch, solution))
    if ending == ".csv":
        write_text(path, filled_csv(pack, values))
        return _notes(pack, solution, values)
    with replacing(path) as scratch:
        if ending == ".xlsx":
            from sheetgen.render.workbook import write_workbook

            write_workbook(scratch, pack, stationery_of(pack), live=False, values=values)
        else:
            from sheetgen.render.page import whole
            from sheetgen.render.pdf import write_pdf

            written = {label: pack.blanks[label].written(value) for label, value in values.items()}
            stationery = stationery_of(pack)._replace(worked=epoch.name, written=written)
            write_pdf(scratch, stationery, [whole(form) for form in _worked_forms(pack, solution, values)])
    return _notes(pack, solution, values)
