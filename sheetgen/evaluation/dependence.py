"""Which blanks a number comes from, and which it goes into."""

from collections.abc import Iterable, Mapping, Sequence

from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.operations import picked
from sheetgen.worksheet.terms import operands


def operands_in_use(blank: Blank, values: Mapping[str, float]) -> list[str]:
    """Of a choice that is already made, only the option that was chosen."""
    if blank.op == "input":
        return []
    if blank.op in ("pick", "nth") and blank.terms[0].value_if_known(values) is not None:
        chosen = picked(blank, values)
        return [*blank.terms[0].operands, *(chosen.operands if chosen else ())]
    return operands(blank.terms)


def leading_to(labels: Iterable[str], blanks: Sequence[Blank], values: Mapping[str, float]) -> list[Blank]:
    """These blanks and all that they come from, in working order."""
    wanted = set(labels)
    found = []
    for blank in reversed(blanks):
        if blank.label in wanted:
            found.append(blank)
            wanted.update(operands_in_use(blank, values))
    return found[::-1]


def following_from(labels: Iterable[str], blanks: Sequence[Blank]) -> list[Blank]:
    """The computed blanks that these go into, directly or not, in working order."""
    reached = set(labels)
    found = []
    for blank in blanks:
        if blank.op != "input" and not reached.isdisjoint(operands(blank.terms)):
            found.append(blank)
            reached.add(blank.label)
    return found
