"""Sheet F: sets of readings in two faces, reduced by hand to the means that sheet R starts from."""

from collections.abc import Sequence
from typing import NamedTuple

from sheetgen.forms.common.context import Context
from sheetgen.forms.readings.setups import circle_text, large_unit_text, reading_size, rows_by_kind
from sheetgen.worksheet import controls
from sheetgen.worksheet.blank import split_label
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell, Text, constant
from sheetgen.worksheet.flow import Block, Line
from sheetgen.worksheet.prose import plain
from sheetgen.worksheet.sources import RawReading
from sheetgen.worksheet.terms import Term, multiple, operands, total

FACES = {1: "I", 2: "II"}
INVENTED_GAP = 6.0  # between the faces, in the small unit, for the worked line


class _Sight(NamedTuple):
    block: Block
    of_sets: list[str]  # the reduced reading of each set
    twice_the_sets: list[Term]  # their doubled sum, straight from the faces
    mean: str
    face_gap: str  # c of the first set


def write_field_book(context: Context, sets: int) -> dict[int, str]:
    """Gives the blank of each row's mean."""
    observations = context.network.observations
    groups = [
        rows
        for rows in rows_by_kind(context)
        if observations[rows[0]].traits.has_orientation or observations[rows[0]].traits.is_zenith
    ]
    if groups:
        context.crew.next_round()
    means: dict[int, str] = {}
    for calculator, own in context.crew.share(groups, [len(rows) for rows in groups]).items():
        sheet = context.sheet("F", "field", calculator)
        for are_directions in (True, False):
            alike = [rows for rows in own if observations[rows[0]].traits.has_orientation == are_directions]
            if alike:
                means |= _write_step(context, sheet, alike, sets, are_directions)
    return means


def _write_step(
    context: Context, sheet: Sheet, groups: Sequence[Sequence[int]], sets: int, are_directions: bool
) -> dict[int, str]:
    words = context.words
    units = context.network.angle_units
    sights: dict[int, _Sight] = {}
    for rows in groups:
        for row in rows:
            zero = sights.get(rows[0]) if are_directions else None
            sights[row] = _write_sight(context, sheet, row, sets, zero)
    key = "field.directions" if are_directions else "field.zeniths"
    sheet.step(words(key, circle=circle_text(units), scale=f"{units.small_per_large:g}", small=units.small))
    _write_example(context, sheet, sights[groups[0][0]].face_gap, are_directions)
    large = large_unit_text(units, words)
    headings = [
        words("field.set"),
        *(f"{words('field.face', face=name)}\n{large}" for name in FACES.values()),
    ]
    headings += [f"c\n{units.small}", words("common.formula"), f"{words('field.reduced')}\n{large}"]
    sheet.table([*headings, f"δ\n{units.small}"], [each.block for each in sights.values()])
    return {row: each.mean for row, each in sights.items()}


def _write_example(context: Context, sheet: Sheet, face_gap: str, is_direction: bool) -> None:
    units = context.network.angle_units
    blank = sheet.blanks[face_gap]
    one, two = sorted(operands(blank.terms), key=split_label)
    first = units.circle / 5
    second = first + units.circle / 2 if is_direction else units.circle - first
    if not is_direction:
        blank = blank._replace(terms=[Term(units.circle), *blank.terms])
    sheet.example(
        sheet.book.wording.worked(blank, {one: first, two: second + INVENTED_GAP / units.small_per_large})
    )


def _write_sight(context: Context, sheet: Sheet, row: int, sets: int, zero: _Sight | None) -> _Sight:
    """`zero` is the station's first direction, where this row is reduced to it."""
    words = context.words
    each = context.network.observations[row]
    about = context.sight(row)
    units = context.network.angle_units
    scale = units.small_per_large
    mean_size = reading_size(context, each.kind)
    # A single reading has at most tenths of the small unit, though a mean may have hundredths.
    beyond_tenths = context.precision.reading_decimals[each.kind] - 1
    face_size = mean_size._replace(decimals=mean_size.decimals - beyond_tenths)
    set_size = face_size._replace(decimals=face_size.decimals + 1)
    is_direction = each.traits.has_orientation
    is_zero = is_direction and zero is None

    def small_angle(name: str, terms: list[Term], decimals: int) -> str:
        size = context.precision.difference_size(row)._replace(decimals=decimals, digits=2)
        return sheet.compute(
            name, terms, size, op="wrap", factor=scale, period=units.circle * scale, about=about
        )

    rows: list[list[Cell]] = []
    of_sets: list[str] = []
    deviations: list[str] = []
    doubled: list[Term] = []
    face_gaps = []
    for count in range(1, sets + 1):
        one, two = (
            sheet.input(
                words("field.reading_of", number=each.number, set=count, face=name),
                RawReading(each.number, f"{count}/{face}"),
                face_size,
                about=about,
            )
            for face, name in FACES.items()
        )
        if is_direction:
            faces = [multiple(1, two), multiple(-1, one), Term(-units.circle / 2)]
        else:
            faces = total([one, two], -1)
        doubled += [multiple(1, one), multiple(1 if is_direction else -1, two)]
        face_gap = small_angle(f"c {each.number}/{count}", faces, decimals=1)
        face_gaps.append(face_gap)
        terms = [multiple(1, one), multiple(0.5 / scale, face_gap)]
        formula = f"{one} + {face_gap} / " + (
            words("field.two_seconds") if mean_size.unit == "dms" else f"{2 * scale:g}"
        )
        if zero:
            terms.append(multiple(-1, zero.of_sets[count - 1]))
            formula += f" − {zero.of_sets[count - 1]}"
        name = words("field.reduced_of", number=each.number, set=count)
        of_sets.append(sheet.compute(name, terms, set_size, op="turn", period=units.circle, about=about))
        deviation: Cell = ""
        if count > 1 and not is_zero:
            from_first = [multiple(1, of_sets[-1]), multiple(-1, of_sets[0])]
            deviations.append(small_angle(f"δ {each.number}/{count}", from_first, decimals=2))
            deviation = Box(deviations[-1])
        rows.append(
            [
                constant(count, 0),
                Box(one),
                Box(two),
                Box(face_gap),
                Text(formula),
                Box(of_sets[-1]),
                deviation,
            ]
        )
    terms = [] if is_zero else total(of_sets[:1])
    text = words("field.mean_zero") if is_zero else f"**{words('field.mean')}** = {of_sets[0]}"
    if deviations:
        terms.append(Term(1 / sets / scale, tuple(deviations)))
        divisor = words("field.in_seconds", count=sets) if mean_size.unit == "dms" else f"{sets * scale:g}"
        text += f" + ({' + '.join(deviations)}) / {divisor}"
    name = words("field.mean_of", number=each.number)
    mean = sheet.compute(name, terms, mean_size, op="turn", period=units.circle, about=about)
    closing = [Line(text, mean)]
    if not is_zero:
        less_zero = [term.scaled(-1) for term in zero.twice_the_sets] if zero else []
        closing.append(_control(context, sheet, mean, [*doubled, *less_zero], sets))
        closing.append(_rough_control(context, sheet, mean, doubled[0], zero))
    opening = [Line(f"**{each.number}. {plain(about)}**")]
    return _Sight(Block(rows, closing, opening), of_sets, doubled, mean, face_gaps[0])


def _control(context: Context, sheet: Sheet, mean: str, doubled: list[Term], sets: int) -> Line:
    """All the faces add up to 2·sets times the mean, but for whole circles."""
    units = context.network.angle_units
    scale = units.small_per_large
    # The mean may be rounded twice, and the control has it 2·sets times.
    limit = 2 * sets * sheet.blanks[mean].step * scale
    terms = controls.gathered([*doubled, multiple(-2 * sets, mean)])
    redo = context.words("field.redo")
    return sheet.control(terms, limit, 1, redo, factor=scale, period=units.circle * scale)


def _rough_control(context: Context, sheet: Sheet, mean: str, first_face: Term, zero: _Sight | None) -> Line:
    """Half a circle too many in a set becomes whole circles in the other control, and so passes it."""
    units = context.network.angle_units
    terms = [multiple(1, mean), first_face.scaled(-1), *(zero.twice_the_sets[:1] if zero else [])]
    # No instrument's faces are a whole gon or degree apart.
    scale = units.small_per_large
    return sheet.control(
        terms, scale, 0, context.words("field.redo"), factor=scale, period=units.circle * scale
    )
