"""Page one, which stands alone and is signed."""

from collections.abc import Sequence

from sheetgen.adjustment.solution import Solution
from sheetgen.adjustment.structure_results import Exceedance
from sheetgen.network.structure import LEVELS, TOTAL, WARNING
from sheetgen.reports.epoch_pdf.conclusion import conclusion, is_uncertain, some_of
from sheetgen.reports.epoch_pdf.shifts import component_name
from sheetgen.reports.kit.pages import SIGNING_MM, Document
from sheetgen.reports.kit.table import Column
from sheetgen.reports.origin import origin_lines
from sheetgen.reports.surveys import Surveys
from sheetgen.reports.verdict import axes_line
from sheetgen.worksheet.measures import shortened

SIGNERS = ("computed", "checked", "approved")
UNKNOWN = "–"
MOST_LIMIT_ROWS = 24
FEWEST_LIMIT_ROWS = 3  # below this, the weaknesses give way instead
MOST_WEAKNESSES = 16
MOST_NAMED_BELOW = 40
LONGEST_WEAKNESS = 600  # characters: about six lines
LONGEST_FACT = 120


def _facts(document: Document, surveys: Surveys) -> None:
    words = document.words
    by_role = surveys.by_role()
    facts = [{words("front.epoch"): each.name, **each.facts(words)} for each in by_role.values()]
    rows = [
        [caption, *(shortened(each[caption], LONGEST_FACT) or UNKNOWN for each in facts)]
        for caption in facts[0]
    ]
    document.table(
        [Column("", True), *(Column(words(f"front.{role}"), True) for role in by_role)], rows, wide=True
    )


def _limit_table(document: Document, exceedances: Sequence[Exceedance]) -> None:
    words = document.words
    columns = [
        Column(words("common.point"), True),
        Column(words("front.level"), True),
        Column(words("front.what"), True),
        Column(words("front.value")),
        Column("±"),
        Column(words("front.limit")),
        Column(words("front.certainty"), True),
    ]
    rows = [
        [
            each.point,
            words(f"shifts.{each.level}"),
            words(
                "front.total" if each.on == TOTAL else "front.change",
                what=component_name(each.component, words),
            ),
            words.number(each.value_mm, 2, signed=True),
            words.number(each.error_mm, 2),
            words.typeset(f"{each.limit_mm:+g}"),
            words(f"certainty.{each.certainty}"),
        ]
        for each in exceedances
    ]
    document.table(columns, rows, {row: each.level for row, each in enumerate(exceedances)}, wide=True)


def _limits(document: Document, exceedances: Sequence[Exceedance], listed: int) -> None:
    words = document.words
    document.heading(words("front.limits"), 0)
    _limit_table(document, exceedances[:listed])
    if rest := exceedances[listed:]:
        names = list(dict.fromkeys(each.point for each in rest))
        document.text(words("front.more_limits", points=some_of(names, words, MOST_NAMED_BELOW)))


def _weaknesses(document: Document, weaknesses: Sequence[str], shown: Sequence[str]) -> None:
    words = document.words
    document.heading(words("front.weaknesses"), 0)
    document.bullets(shown)
    if not weaknesses:
        document.text(words("front.no_weakness"))
    elif shown != weaknesses:
        document.text(words("front.more_weaknesses", total=len(weaknesses)))


def front_page(document: Document, solution: Solution, surveys: Surveys, weaknesses: Sequence[str]) -> None:
    """It lists as much as its one page holds. What it has to cut is given in full on the next."""
    words = document.words
    exceedances = sorted(solution.exceedances, key=lambda each: (-LEVELS.index(each.level), not each.sure))
    document.title_block(shortened(solution.network.name, LONGEST_FACT))
    _facts(document, surveys)
    if origin := origin_lines(solution, words, surveys.first_day):
        document.text(shortened(" ".join(origin), LONGEST_WEAKNESS))
    document.heading(words("front.conclusion"), 0)
    level = exceedances[0].level if exceedances else WARNING if is_uncertain(solution) else ""
    document.panel(conclusion(solution, len(weaknesses), words), level)
    opening = list(document.story)
    listed = min(len(exceedances), MOST_LIMIT_ROWS)
    shown = [shortened(each, LONGEST_WEAKNESS) for each in weaknesses[:MOST_WEAKNESSES]]
    room_mm = document.height_mm - (len(SIGNERS) + 1) * SIGNING_MM
    while True:
        document.story = list(opening)
        if exceedances:
            _limits(document, exceedances, listed)
        _weaknesses(document, weaknesses, shown)
        signs = [words("front.signs")] if any(each.on_structure for each in solution.points.values()) else []
        errors = [words("front.errors")] if exceedances else []
        document.note(" ".join([axes_line(solution.network, words), *signs, *errors]))
        if document.filled_mm() <= room_mm:
            break
        if listed > FEWEST_LIMIT_ROWS:
            listed -= 1
        elif shown:
            shown.pop()
        else:
            break
    document.signatures([words(f"front.{each}") for each in SIGNERS])
    document.new_page()
    if shown != weaknesses:
        document.heading(words("front.all_weaknesses"))
        document.bullets(weaknesses)
    if listed < len(exceedances):
        document.heading(words("front.all_limits"))
        _limit_table(document, exceedances)
