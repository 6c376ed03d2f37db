"""Sheet R: this epoch's readings beside the initial ones, and their differences dl."""

from collections.abc import Sequence
from typing import Any

from sheetgen.forms.book import Label, Sheet, cell, product, total
from sheetgen.forms.job import Job
from sheetgen.forms.layout import DOT, Entry, Row, constant, multiplier
from sheetgen.forms.rules import Blank, Term
from sheetgen.network.geometry import measured_sights_m, sloping_value
from sheetgen.network.kinds import SLOPING

WEIGHT_DECIMALS = 3
RAISED_DECIMALS = 4


def reading_fields(job: Job, kind: str) -> dict[str, Any]:
    units, decimals = job.network.units(kind), job.precision.reading_decimals[kind]
    if units.large == "dms":
        return {"unit": "dms", "decimals": decimals}
    extra = {"gon": 4, "°": 4, "m": 3, "div": 0}[units.large]
    largest = max(abs(each.value or 0.0) for each in job.network.observations if each.kind == kind)
    digits = 3 if units.circle else len(str(int(largest * 1.1))) if largest else 3
    return {"unit": units.large, "decimals": decimals + extra, "digits": digits}


def printed_reading(job: Job, value: float, fields: dict[str, Any]) -> tuple[float, Entry]:
    """The value as printed, and its cell."""
    model = Blank("", "", **fields)
    entry = (
        job.words.typeset(model.written(value)).rjust(10 + model.decimals)
        if model.unit == "dms"
        else constant(value, model.decimals)
    )
    return model.rounded(value), entry


def rows_by_setup(job: Job) -> list[list[int]]:
    """Each station's rows together, led by the direction that the others are reduced to."""
    first = set(job.adjustment.first.rows)
    groups: dict[tuple[str, int] | None, list[int]] = {}
    for row, each in enumerate(job.network.observations):
        at_station = each.setup in job.network.direction_sets
        groups.setdefault(each.setup if at_station else None, []).append(row)
    for setup, rows in job.network.direction_sets.items():
        zero = next((row for row in rows if row in first), rows[0])
        groups[setup].sort(key=lambda row: row != zero)
    others = groups.pop(None, [])
    return [*groups.values(), *(others[start : start + 10] for start in range(0, len(others), 10))]


def weight(job: Job, row: int) -> tuple[float, int]:
    """Four significant figures."""
    value = float(job.adjustment.weights[row])
    return multiplier(value, min(max(WEIGHT_DECIMALS - int(f"{value:e}".partition("e")[2]), 0), 9))


def weighted_mean(job: Job, labels: dict[int, Label]) -> tuple[list[Term], float]:
    """The terms and the factor of the mean of these rows' blanks."""
    weights = {row: weight(job, row)[0] for row in labels}
    if len(set(weights.values())) == 1:
        return total(labels.values()), 1 / len(labels)
    return [term for row, label in labels.items() for term in product(weights[row], label)], 1 / sum(
        weights.values()
    )


class Readings:
    """`reduced` holds, by row, the blanks of other sheets in which a current value has been worked out."""

    def __init__(self, job: Job, reduced: dict[int, str], with_means: bool) -> None:
        self.job, self.reduced, self.with_means = job, reduced, with_means
        self.means: dict[tuple[str, int], Label] = {}
        network = job.network
        self.fields = {kind: reading_fields(job, kind) for kind in network.kinds}
        self.turning = bool(network.kinds & {"direction", "circle"})
        self.raised = any(
            each.instrument_height_m or each.target_height_m
            for each in network.observations
            if each.kind in SLOPING
        )
        self.sights_m = measured_sights_m(network)
        self.weighted = with_means and len({weight(job, row) for row in job.adjustment.first.rows}) > 1

    def write(self) -> None:
        job, words = self.job, self.job.words
        job.crew.next_round()
        headings = [*job.key_headings, words("readings.initial"), words("readings.current")]
        headings += [words("readings.change")] * self.turning
        headings += [words("readings.raised"), "e", "k₁", "k₂"] * self.raised + ["dl"] + ["p"] * self.weighted
        extras = {
            "turning": self.turning,
            "heights": self.raised,
            "means": self.with_means,
            "copied": bool(self.reduced),
        }
        note = " ".join(words(f"readings.{key}") for key, wanted in extras.items() if wanted)
        groups = rows_by_setup(job)
        for calculator, own in job.crew.share(groups, [len(rows) for rows in groups]).items():
            sheet = job.sheet("R", "readings", calculator, more=note, units=self._conversions())
            sheet.table(headings, [self._block(sheet, rows, len(headings)) for rows in own], keys=2)

    def _conversions(self) -> str:
        units = dict.fromkeys(self.job.network.units(kind) for kind in sorted(self.job.network.kinds))
        texts = (
            f"1 {each.large.replace('dms', '°')} = {each.small_per_large:.0f} {each.small}"
            for each in units
            if each.small_per_large > 1
        )
        return ", ".join(texts)

    def _block(self, sheet: Sheet, rows: Sequence[int], width: int) -> list[Row]:
        job, lines = self.job, []
        zeros: dict[str, str] = {}
        for row in rows:
            cells = [*job.keys(row), *self._cells(sheet, row, zeros)]
            lines.append(Row(cells + [weight(job, row)] * self.weighted))
        first = set(job.adjustment.first.rows)
        counted = [row for row in rows if row in first and job.network.observations[row].kind == "direction"]
        if self.with_means and counted:
            each = job.network.observations[counted[0]]
            terms, factor = weighted_mean(job, {row: job.differences[row] for row in counted})
            name = job.words("readings.mean", station=each.sight.partition("→")[0])
            fields = job.precision.fields(counted[0], working=True)
            self.means[each.setup] = sheet.compute(name, terms, factor=factor, **fields) if terms else None
            numbers = [job.number(row) for row in counted]
            run = numbers == list(range(numbers[0], numbers[-1] + 1)) and len(numbers) > 1
            listed = f"{numbers[0]}–{numbers[-1]}" if run else job.words("readings.not_targets")
            text = job.words("readings.mean_of", name=name, count=len(counted), rows=listed)
            padding = [None] * (width - 2 - self.weighted)
            lines.append(
                Row([text, *padding, cell(self.means[each.setup]), *[""] * self.weighted], heavy=False)
            )
        return lines

    def _cells(self, sheet: Sheet, row: int, zeros: dict[str, str]) -> list[Entry]:
        job, words = self.job, self.job.words
        each = job.network.observations[row]
        units, fields = job.network.units(each.kind), self.fields[each.kind]
        initial: Entry
        if each.value is None:
            initial = (
                sheet.input(
                    words("readings.initial_of", number=each.number), ["initial", each.number], **fields
                ),
            )
            minus_initial: list[Term] = [[-1, initial[0]]]
        else:
            value, initial = printed_reading(job, each.value, fields)
            minus_initial = [[-value]] if value else []
        name = words("readings.current_of", number=each.number)
        if row in self.reduced:
            current = sheet.compute(name, [[1, self.reduced[row]]], **fields)
            job.book.inputs[current] = ["current", each.number]
        else:
            current = sheet.input(name, ["current", each.number], **fields)
        terms: list[Term] = [[1, current], *minus_initial]
        middle: list[Entry] = [""] * self.turning
        if each.kind in ("direction", "circle"):
            change = sheet.compute(f"d {each.number}", terms, op="turn", period=units.circle, **fields)
            middle = [(change,)]
            terms = [] if each.kind not in zeros else [[1, change], [-1, zeros[each.kind]]]
            zeros.setdefault(each.kind, change)
        if self.raised:
            middle += self._heights(sheet, row, terms) if each.kind in SLOPING else [""] * 4
        wrapping = {"op": "wrap", "period": units.circle * units.small_per_large} if units.circle else {}
        size = job.precision.fields(row, working=self.raised)
        job.differences[row] = (
            sheet.compute(f"dl {each.number}", terms, factor=units.small_per_large, **wrapping, **size)
            if terms
            else None
        )
        return [initial, (current,), *middle, cell(job.differences[row]) if terms else DOT]

    def _heights(self, sheet: Sheet, row: int, terms: list[Term]) -> list[Entry]:
        """A change e of target height less instrument height alters a reading by k₁·e + k₂·e²."""
        network, each = self.job.network, self.job.network.observations[row]
        level_m, rise_m = self.sights_m[each.station, each.target]
        scale, step_m = network.units(each.kind).small_per_large, 0.1
        below, at, above = (
            scale * sloping_value(network, each.kind, level_m, rise_m + each.raised_m + e)
            for e in (-step_m, 0, step_m)
        )
        linear = multiplier((above - below) / (2 * step_m), 2)
        square = multiplier((above - 2 * at + below) / (2 * step_m**2), 2)
        name = self.job.words("readings.raised_of", number=each.number)
        change = sheet.input(name, ["raised", each.number], unit="m", decimals=RAISED_DECIMALS, digits=1)
        terms += product(-linear[0] / scale, change) + [[-square[0] / scale, change, f"*{change}"]] * bool(
            square[0]
        )
        return [constant(each.raised_m, RAISED_DECIMALS), (change,), linear, square]
