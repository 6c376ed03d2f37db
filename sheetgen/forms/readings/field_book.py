"""Sheet F: sets of readings in two faces, reduced by hand to the means that sheet R starts from."""

from collections.abc import Sequence
from typing import NamedTuple

from sheetgen.forms.common.context import Context
from sheetgen.forms.readings.setups import reading_size, rows_by_setup
from sheetgen.network.kinds import ZENITHS
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, box, constant, spanning
from sheetgen.worksheet.pages import Row
from sheetgen.worksheet.sources import RawReading
from sheetgen.worksheet.terms import Label, Term, multiple, total

FACES = {1: "I", 2: "II"}


class _Target(NamedTuple):
    lines: list[Row]
    of_sets: list[str]  # the reduced reading of each set
    mean: str


def write_field_book(context: Context, sets: int) -> dict[int, str]:
    """Gives the blank of each row's mean."""
    words = context.words
    observations = context.network.observations
    groups = [
        [row for row in rows if observations[row].kind in ZENITHS | {"direction"}]
        for rows in rows_by_setup(context)
    ]
    groups = [rows for rows in groups if rows]
    if groups:
        context.crew.next_round()
    faces = [words("field.face", face=name) for name in FACES.values()]
    headings = [*context.key_headings, words("field.set"), *faces, "c", words("field.reduced"), "δ"]
    means = {}
    for calculator, own in context.crew.share(groups, [len(rows) for rows in groups]).items():
        sheet = context.sheet("F", "field", calculator)
        blocks = []
        for rows in own:
            zeros: list[str] = []
            for row in rows:
                is_direction = observations[row].kind == "direction"
                target = _write_target(context, sheet, row, sets, zeros if is_direction else [])
                if is_direction and not zeros:
                    zeros = target.of_sets
                blocks.append(target.lines)
                means[row] = target.mean
        sheet.table(headings, blocks, keys=3)
    return means


def _write_target(context: Context, sheet: Sheet, row: int, sets: int, zeros: Sequence[str]) -> _Target:
    """`zeros` are each set's reading of the station's first direction, where this row is reduced to it."""
    words = context.words
    each = context.network.observations[row]
    units = context.network.angle_units
    mean_size = reading_size(context, each.kind)
    # A single reading has at most tenths of the small unit, though a mean may have hundredths.
    beyond_tenths = context.precision.reading_decimals[each.kind] - 1
    face_size = mean_size._replace(decimals=mean_size.decimals - beyond_tenths)
    set_size = face_size._replace(decimals=face_size.decimals + 1)
    is_zero = each.kind == "direction" and not zeros

    def small_angle(name: str, terms: list[Term], decimals: int) -> str:
        size = context.precision.difference_size(row)._replace(decimals=decimals, digits=2)
        scale = units.small_per_large
        return sheet.compute(name, terms, size, op="wrap", factor=scale, period=units.circle * scale)

    lines = []
    of_sets: list[str] = []
    deviations: list[str] = []
    for count in range(1, sets + 1):
        one, two = (
            sheet.input(
                words("field.reading_of", number=each.number, set=count, face=name),
                RawReading(each.number, f"{count}/{face}"),
                face_size,
            )
            for face, name in FACES.items()
        )
        if each.kind == "direction":
            faces = [multiple(1, two), multiple(-1, one), Term(-units.circle / 2)]
        else:
            faces = total([one, two], -1)
        face_gap = small_angle(f"c {each.number}/{count}", faces, decimals=1)
        terms = [multiple(1, one), multiple(0.5 / units.small_per_large, face_gap)]
        if zeros:
            terms.append(multiple(-1, zeros[count - 1]))
        name = words("field.reduced_of", number=each.number, set=count)
        reduced = sheet.compute(name, terms, set_size, op="turn", period=units.circle)
        of_sets.append(reduced)
        deviation: Label = None
        if count > 1 and not is_zero:
            from_first = [multiple(1, reduced), multiple(-1, of_sets[0])]
            deviation = small_angle(f"δ {each.number}/{count}", from_first, decimals=2)
            deviations.append(deviation)
        boxes = map(box, (one, two, face_gap, reduced, deviation))
        lines.append(Row([*context.keys(row), constant(count, 0), *boxes], heavy=count == 1))
    terms = [] if is_zero else total(of_sets[:1])
    if deviations:
        terms.append(Term(1 / sets / units.small_per_large, tuple(deviations)))
    name = words("field.mean_of", number=each.number)
    mean = sheet.compute(name, terms, mean_size, op="turn", period=units.circle)
    text = words("field.mean_zero") if is_zero else words("field.mean", sets=sets)
    lines.append(Row([*context.keys(row), *spanning(text, 4), Box(mean), ""], heavy=False))
    return _Target(lines, of_sets, mean)
