"""Shifts in the structure's terms, changes and limits, as columns and as sentences."""

from collections.abc import Sequence

from sheetgen.adjustment.solution import Displacement, Solution
from sheetgen.adjustment.structure_results import Exceedance
from sheetgen.language import Words, words_for
from sheetgen.network.structure import CHANGE, COMPONENTS, LENGTH, LEVELS
from sheetgen.notices import worded

AXIS_COLUMNS = ("chainage", "across", "along", "m_across", "m_along", "s_across", "s_along")
CHANGE_COLUMNS = tuple(
    f"{lead}_{each}" for lead in ("change", "s_change") for each in COMPONENTS if each != LENGTH
)
# A file has these after all other columns, and only where the network gives them a meaning.
STRUCTURE_COLUMNS = (*AXIS_COLUMNS, *CHANGE_COLUMNS, "level")
_IS_COLUMN = frozenset(STRUCTURE_COLUMNS)
# In a table to be read, the change is given in the first of these that any point has.
_CHANGES_TO_READ = (("across", "along"), ("dx", "dy"), ("dp",))


def _numbers(point: Displacement) -> dict[str, float]:
    numbers: dict[str, float] = dict(point.on_structure or {})
    if point.change:
        numbers |= {f"change_{name}": value for name, value in point.change.shift_mm.items()}
        numbers |= {f"s_change_{name}": value for name, value in point.change.error_mm.items()}
    return numbers


def _rounded(cell: object) -> object:
    return round(cell, 3) + 0.0 if isinstance(cell, float) else cell


def structure_cells(point: Displacement) -> dict[str, object]:
    return {name: _rounded(value) for name, value in _numbers(point).items() if name in _IS_COLUMN}


def level_cells(solution: Solution) -> dict[str, str]:
    """By point, its gravest level, with a question mark unless that is surely passed."""
    in_order = sorted(solution.exceedances, key=lambda each: (LEVELS.index(each.level), each.sure))
    return {each.point: each.level + ("" if each.sure else "?") for each in in_order}


def structure_heading(solutions: Sequence[Solution]) -> list[str]:
    network = solutions[0].network
    changed = {
        name
        for each in solutions
        for point in each.points.values()
        if point.change
        for name in point.change.shift_mm
    }
    changes = {f"{lead}_{name}" for lead in ("change", "s_change") for name in changed}
    # A history without a structure or limits keeps the columns that scripts know.
    has_changes = len(solutions) == 1 or network.structure.axis or network.limits
    return [
        *(AXIS_COLUMNS if network.structure.axis else ()),
        *(name for name in CHANGE_COLUMNS if has_changes and name in changes),
        *(["level"] if network.limits else []),
    ]


def structure_rows(solutions: Sequence[Solution], test_errors: bool) -> list[list[object]]:
    """A table to be read: a heading, and each point with a chainage, a change or a level. Or nothing."""
    columns = structure_heading(solutions)
    records: list[dict[str, object]] = []
    for solution in solutions:
        levels = level_cells(solution)
        for name, point in solution.points.items():
            cells = {**_numbers(point), "level": levels.get(name, "")}
            if any(cells.get(column, "") != "" for column in columns):
                records.append({"epoch": solution.epoch, "point": name, **cells})
    if not records:
        return []
    given = set(columns) & set[str]().union(*records)
    plan = next((each for each in _CHANGES_TO_READ if any(f"change_{name}" in given for name in each)), ())
    error = "s" if test_errors else "m"
    wanted = ["chainage", "across", "along", f"{error}_across", f"{error}_along"]
    wanted += [f"{lead}_{name}" for lead in ("change", "s_change") for name in (*plan, "dh")]
    heading = ["epoch", "point"] if len(solutions) > 1 else ["point"]
    heading += [name for name in (*wanted, "level") if name in given]
    rows = [[_rounded(record.get(name)) for name in heading] for record in records]
    return [
        list(heading),
        *(row for row in rows if any(cell not in (None, "") for cell in row[heading.index("point") + 1 :])),
    ]


def exceedance_rows(exceedances: Sequence[Exceedance]) -> list[list[object]]:
    rows: list[list[object]] = [
        [
            each.point,
            each.level,
            each.component,
            each.on,
            each.value_mm,
            each.error_mm,
            each.limit_mm,
            words_for("en")(f"certainty.{each.certainty}"),
        ]
        for each in exceedances
    ]
    return [["point", "level", "component", "on", "value", "error", "limit", ""], *rows]


def limit_lines(solution: Solution, words: Words) -> list[str]:
    """The gravest case in full, then the points by level. Nothing if the network has no limits."""
    limits = solution.network.limits
    if not limits:
        return []
    lines = worded((each.message for each in solution.exceedances[:1]), words) or [words("limits.none")]
    for level in reversed(LEVELS) if len(solution.exceedances) > 1 else ():
        passed = [each for each in solution.exceedances if each.level == level]
        sure = dict.fromkeys(each.point for each in passed if each.certainty == "sure")
        unsure = dict.fromkeys(each.point for each in passed if each.point not in sure)
        lines += [
            words(key, level=words(f"level.{level}"), points=", ".join(points))
            for key, points in (("limits.sure", sure), ("limits.unsure", unsure))
            if points
        ]
    if solution.previous is None and any(limit.on == CHANGE for limit in limits):
        lines.append(words("limits.no_previous"))
    return lines


def history_limit_lines(solutions: Sequence[Solution], words: Words) -> list[str]:
    """The latest epoch in full, and of the earlier ones only which points passed which level."""
    *earlier, latest = solutions
    lines = [f"{latest.epoch}: {line}" for line in limit_lines(latest, words)]
    passed: list[Exceedance] = [each for solution in earlier for each in solution.exceedances]
    for level in reversed(LEVELS):
        if points := dict.fromkeys(each.point for each in passed if each.level == level):
            lines.append(words("limits.earlier", level=words(f"level.{level}"), points=", ".join(points)))
    return lines
