"""The tables of shifts, with the change since the previous epoch and the rate per year."""

from collections.abc import Callable, Mapping, Sequence

from sheetgen.adjustment.solution import Displacement, Solution
from sheetgen.language import Words
from sheetgen.network.axis import positions
from sheetgen.network.structure import ACROSS, ALONG, LENGTH
from sheetgen.reports.kit.pages import Document
from sheetgen.reports.kit.table import Column, natural_widths_mm
from sheetgen.reports.origin import origin_phrase
from sheetgen.reports.structure import level_cells
from sheetgen.reports.surveys import DAYS_PER_YEAR, Measure, Surveys, changes_mm, rates_mm_per_year, shifts_mm
from sheetgen.reports.tables import m0_misleads, why_no_shift
from sheetgen.reports.verdict import part_lines

ON_STRUCTURE = (ACROSS, ALONG, "dh")
IN_AXES = ("dx", "dy", "dp", "dh")
MOST_SQUEEZE = 1.1  # a table this much too wide still fits, in smaller type
ROW_MM = 4.2
Filled = list[tuple[Column, list[str]]]  # columns, each with its cells


def component_name(component: str, words: Words) -> str:
    return words(f"component.{component}") if component in (ACROSS, ALONG, LENGTH) else component


class _Columns:
    """Of some points. One that the epoch does not determine has empty cells, never zeros."""

    def __init__(
        self, solution: Solution, points: Mapping[str, Displacement], names: Sequence[str], words: Words
    ) -> None:
        self.solution = solution
        self.names = names
        self.points = [points.get(name) for name in names]
        self.known = {name: points[name] for name in names if name in points}
        self.words = words

    def _each(self, column: Column, text: Callable[[Displacement], str]) -> Filled:
        """Nothing, if no point has anything to put in it."""
        cells = [text(point) if point else "" for point in self.points]
        return [(column, cells)] if any(cells) else []

    def ids(self) -> Filled:
        def marks(point: Displacement) -> str:
            marked = (("*", point.unchecked), ("~", point.weakly_checked))
            return " ".join(mark + "".join(axes) for mark, axes in marked if axes)

        return [
            (Column(self.words("common.point"), True), list(self.names)),
            *self._each(Column("", True), marks),
        ]

    def roles(self) -> Filled:
        cells = [self.words(f"role.{self.solution.network.points[name].role}") for name in self.names]
        return [(Column(self.words("report.role"), True), cells)]

    def chainages(self) -> Filled:
        placed = positions(self.solution.network)
        cells = [self.words.number(placed[name].chainage_m, 1) for name in self.names]
        return [(Column(self.words("shifts.chainage")), cells)]

    def measures(
        self,
        group: str,
        components: Sequence[str],
        by_point: Mapping[str, Mapping[str, Measure]],
        decimals: int = 2,
    ) -> Filled:
        measures = [by_point.get(name, {}) for name in self.names]
        filled: Filled = []
        for name in (name for name in components if any(name in each for each in measures)):
            values = [
                self.words.number(each[name][0], decimals, signed=True) if name in each else ""
                for each in measures
            ]
            filled.append((Column(component_name(name, self.words), group=group), values))
            errors = [self.words.number(each[name][1], decimals) if name in each else "" for each in measures]
            filled.append((Column("±", group=group), errors))
        return filled

    def shifts(self, components: Sequence[str]) -> Filled:
        test_errors = m0_misleads(self.solution)
        group = self.words("shifts.carried_total" if self.solution.network.carried else "shifts.total")
        totals = {name: shifts_mm(point, test_errors) for name, point in self.known.items()}
        return self.measures(group, components, totals)

    def in_time(self, components: Sequence[str], surveys: Surveys) -> Filled:
        since_previous = {name: changes_mm(point) for name, point in self.known.items()}
        changes = self.measures(self.words("shifts.change"), components, since_previous)
        rates = rates_mm_per_year(self.solution, surveys)
        # A second decimal is noise, unless the change took years.
        decimals = 1 if (surveys.years or 0) < 1 else 2
        return changes + self.measures(self.words("shifts.rate"), components, rates, decimals)

    def ellipses(self) -> Filled:
        words = self.words
        group = words("shifts.ellipse")
        return [
            *self._each(
                Column("A", group=group), lambda p: words.number(p.ellipse.major_mm, 2) if p.ellipse else ""
            ),
            *self._each(
                Column("B", group=group), lambda p: words.number(p.ellipse.minor_mm, 2) if p.ellipse else ""
            ),
            *self._each(
                Column(words("report.azimuth"), group=group),
                lambda p: words.number(p.ellipse.azimuth_deg, 0) if p.ellipse else "",
            ),
        ]

    def verdicts(self) -> Filled:
        words = self.words
        cells = [
            words(f"verdict.{point.verdict if point else why_no_shift(self.solution, name)}")
            for name, point in zip(self.names, self.points, strict=True)
        ]

        def of_part(verdict: str | None) -> str:
            return words(f"part_verdict.{verdict}") if verdict else ""

        return [
            (Column(words("report.verdict"), True), cells),
            *self._each(Column(words("report.in_plan"), True), lambda p: of_part(p.verdict_plan)),
            *self._each(Column(words("report.in_height"), True), lambda p: of_part(p.verdict_height)),
        ]

    def levels(self) -> Filled:
        levels = level_cells(self.solution)
        cells = []
        for name in self.names:
            level, doubt, _ = levels.get(name, "").partition("?")
            cells.append(self.words(f"shifts.{level}") + doubt if level else "")
        return [(Column(self.words("front.level"), True), cells)] if any(cells) else []


def _rows(filled: Filled) -> list[Sequence[str]]:
    return list(zip(*(cells for _, cells in filled), strict=True))


def _print(document: Document, filled: Filled, tints: Mapping[int, str] | None = None) -> None:
    document.table([column for column, _ in filled], _rows(filled), tints)


def _print_with_time(document: Document, own: _Columns, before: Filled, in_time: Filled) -> None:
    """The change and the rate get a table of their own where the page is too narrow for all."""
    levels = {each.point: each.level for each in reversed(own.solution.exceedances)}
    tints = {row: levels[name] for row, name in enumerate(own.names) if name in levels}
    after = own.verdicts() + own.levels()
    whole = before + in_time + after
    width_mm = sum(natural_widths_mm([column for column, _ in whole], _rows(whole)))
    if not in_time or width_mm <= MOST_SQUEEZE * document.width_mm:
        _print(document, whole, tints)
        return
    _print(document, before + after, tints)
    document.subheading(document.words("shifts.in_time"))
    _print(document, own.ids() + in_time)


def _explanation(solution: Solution, surveys: Surveys, words: Words) -> str:
    points = solution.points.values()
    lines = [
        words("report.test_errors" if m0_misleads(solution) else "shifts.errors"),
        words("shifts.verdict", origin=origin_phrase(solution.network, words)),
    ]
    if any(point.verdict_plan for point in points):
        lines += [words("report.part_verdicts"), *part_lines(solution.points, words)]
    if surveys.previous:
        lines.append(words("shifts.since", epoch=surveys.previous.name))
    if surveys.years is None:
        lines.append(words("shifts.no_rate"))
    else:
        key = "shifts.rate_of_change" if surveys.previous else "shifts.rate_of_total"
        lines.append(words(key, count=round(surveys.years * DAYS_PER_YEAR)))
        if solution.network.carried and not surveys.previous:
            lines.append(words("shifts.rate_without_carried", epoch=solution.network.carried_to))
    if any(point.ellipse for point in points):
        lines.append(words("shifts.ellipses"))
    if any(point.unchecked for point in points):
        lines.append(words("report.unchecked_mark"))
    if any(point.weakly_checked for point in points):
        lines.append(words("report.weakly_checked_mark"))
    if any(not each.sure for each in solution.exceedances):
        lines.append(words("shifts.doubt"))
    return " ".join(lines)


def shift_tables(document: Document, solution: Solution, surveys: Surveys) -> None:
    words = document.words
    points = solution.points
    everyone = solution.network.with_role("fixed", "auxiliary", "target")
    placed = positions(solution.network)
    on_axis = sorted(placed, key=lambda name: placed[name].chainage_m)
    document.heading(words("shifts.title"), min(50 + ROW_MM * len(everyone), 130))
    document.note(_explanation(solution, surveys, words))
    own = _Columns(solution, points, on_axis, words)
    if resolved := own.shifts(ON_STRUCTURE):
        document.subheading(words("shifts.on_structure"))
        _print_with_time(
            document, own, own.ids() + own.chainages() + resolved, own.in_time(ON_STRUCTURE, surveys)
        )
    # A point seen only across a slanting line has no `across`, and must not lose its shift.
    told = {name for name in on_axis if resolved and not (name in points and _is_oblique(points[name]))}
    if rest := [name for name in everyone if name not in told]:
        if resolved:
            document.subheading(words("shifts.others"))
        others = _Columns(solution, points, rest, words)
        before = others.ids() + others.roles() + others.shifts(IN_AXES) + others.ellipses()
        _print_with_time(document, others, before, others.in_time(IN_AXES, surveys))
    if resolved and (in_plan := own.shifts(("dx", "dy", "dp"))):
        document.subheading(words("shifts.in_axes"))
        filled = own.ids() + in_plan + own.ellipses()
        document.packed_table([column for column, _ in filled], _rows(filled))
    for other in solution.other_datums[:1]:
        document.subheading(words("report.other_points", points=", ".join(other.datum)))
        moved = _Columns(solution, other.points, everyone, words)
        components = (ACROSS, ALONG, *IN_AXES)
        _print(document, moved.ids() + moved.roles() + moved.shifts(components) + moved.verdicts())


def _is_oblique(point: Displacement) -> bool:
    return "p" in point.shift_mm and not (point.on_structure and point.on_structure.across is not None)
