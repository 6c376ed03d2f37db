"""Parts of a simulated calculator's sheets, and the answers to the questions that trace a slip."""

import tempfile
from functools import cache
from pathlib import Path

import sheetgen
from sheetgen.evaluation.dependence import leading_to
from sheetgen.evaluation.examination import examine
from sheetgen.evaluation.narrowing import Narrowing
from sheetgen.evaluation.result import check_entries
from sheetgen.network.differences import compare
from sheetgen.notation import wrap
from sheetgen.workflows.key import key_inputs
from sheetgen.workflows.readings import sheet_readings
from sheetgen.worksheet.decisions import Decisions
from sheetgen.worksheet.operations import fill
from sheetgen.worksheet.sources import RawReading, Reading
from tests.support.cases import DAM, DATA, epoch_of, pack_for
from tests.support.survey import Survey


@cache
def format_1_pack():
    """The paper's example as release 1.0.0 prepared it, and the inputs of its epoch."""
    folder = DATA / "format-1"
    pack = sheetgen.read_pack(folder)
    network = sheetgen.read_network(folder / "pack.json")
    epoch = sheetgen.read_epoch(folder / "epoch-1.csv", network)
    return pack, key_inputs(pack, epoch, sheetgen.solve(network, epoch))


def readings_of(pack, written):
    """Without the ticks, so that a fill follows its own sheet P."""
    readings = {label for label, source in pack.inputs.items() if isinstance(source, Reading | RawReading)}
    return {label: value for label, value in written.items() if label in readings}


@cache
def borderline_fills(rival):
    """Two fills of one epoch, whose first test on sheet P rounding may turn either way.

    The largest t is all but equal to its `rival`: "the limit", or "another point". The epoch is found by
    halving between two that sheet P judges differently.
    """
    survey = Survey.of(DAM, {"direction": 1.5})
    first, second = survey.with_role("fixed")[2:8:5]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        network = sheetgen.read_network(survey.write(folder, survey.readings(decimals=5)))
        pack = pack_for(network, scheme="compact", pairs="best:1")

        def readings_with(shifts):
            epoch = epoch_of(network, survey.readings(shifts, decimals=5), folder)
            return sheet_readings(pack, network, compare(network, epoch))

        others = {} if rival == "the limit" else {second: (4, 3)}
        low, high = readings_with(others), readings_with(others | {first: (20, 0)})
    naming = Decisions(pack).naming[0]
    leading = leading_to([naming], list(pack.blanks.values()), {})
    named_at_low = fill(leading, low)[naming]
    # Readings are rounded as they are written, so in the end the two differ by one last digit.
    for _ in range(24):
        middle = {label: value + wrap(high[label] - value, 400) / 2 for label, value in low.items()}
        if fill(leading, middle)[naming] == named_at_low:
            low = middle
        else:
            high = middle
    one = fill(pack.blanks.values(), low)
    other_way = {naming: fill(leading, high)[naming]}
    return pack, [one, fill(pack.blanks.values(), low, other_way)]


def ends_of(pack, written, decisions=True):
    """The readings and the results, with or without what the crew decided between them."""
    wanted = pack.inputs if decisions else readings_of(pack, written)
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
