"""Answers the questions that trace a slip, from a simulated calculator's sheets."""

from sheetgen.evaluation.examination import examine
from sheetgen.evaluation.narrowing import Narrowing
from sheetgen.evaluation.result import check_entries
from sheetgen.worksheet.sources import RawReading, Reading


def ends_of(pack, written, decisions=True):
    """The readings and the results, with or without what the crew decided between them."""
    readings = {label for label, source in pack.inputs.items() if isinstance(source, Reading | RawReading)}
    wanted = pack.inputs if decisions else readings
    return {
        label: value
        for label, value in written.items()
        if pack.blanks[label].role == "result" or label in wanted
    }


def blanks_filled(blanks, written):
    """Those that the sheets did not say to leave empty, and so can hold a slip."""
    return [blank for blank in blanks if blank.label in written]


def trace(pack, entries, written):
    """The blanks found wrong in the end, and the number of questions."""
    entries, unavailable, questions = dict(entries), set(), 0
    while label := Narrowing(examine(pack, entries), unavailable).next_question():
        questions += 1
        if label in written:
            entries[label] = written[label]
        else:
            unavailable.add(label)
    return {slip.cell for slip in check_entries(pack, entries).wrong}, questions
