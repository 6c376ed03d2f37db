"""The one-page record of a check, to sign and file."""

from collections.abc import Sequence
from pathlib import Path

from sheetgen.evaluation.result import CheckResult, counts_sentence, shown
from sheetgen.render.page import Stationery
from sheetgen.reports import document
from sheetgen.worksheet import measures
from sheetgen.worksheet.cells import RUN_ON, Cell
from sheetgen.worksheet.measures import shortened
from sheetgen.worksheet.pack import Pack
from sheetgen.worksheet.pages import Row

MOST_WARNINGS = 6
SIGNING_MM = 12.0


def write_record(path: Path, pack: Pack, result: CheckResult, files: Sequence[str]) -> None:
    lang = pack.options["lang"]
    paper = pack.options["paper"]
    sheet = document.start("", lang, paper)
    words = sheet.words
    room = sheet.paper.characters
    sheet.form.title = words("check.title")
    sheet.prose(result.verification, bold=True)
    if result.key:
        sheet.prose(words("check.key_record"), bold=True)
    if result.epoch:
        sheet.prose(shortened(words("report.epoch", epoch=result.epoch), room), bold=True)
    found = [words("check.slips", count=len(result.wrong))] if result.wrong else []
    sheet.prose(" ".join([*found, result.conclusion]))
    sheet.prose(counts_sentence(result, words))
    sheet.prose(shortened(words("check.files", files=", ".join(files)), 2 * room))
    remarks = [shortened(each, 2 * room) for each in (*result.warnings, *result.notes)]
    if len(remarks) > MOST_WARNINGS:
        remarks[MOST_WARNINGS:] = [words("check.more", count=len(remarks) - MOST_WARNINGS)]
    if remarks:
        sheet.prose("\n".join(remarks))
    signing = [
        Row([words(f"page.{key}"), " " * (room - 20)], SIGNING_MM)
        for key in ("epoch", "date", "calculator", "checker")
    ]
    signing.append(Row([words("check.signature"), ""], SIGNING_MM))
    lines_left = int((sheet.room_mm - len(signing) * SIGNING_MM - 20) / measures.PRINTED_ROW_MM)
    blocks: list[list[list[Cell]]] = []
    for slip in result.wrong:
        lines: list[list[Cell]] = [
            [
                slip.cell,
                shortened(slip.name, 40),
                *(shortened(shown(pack, slip.cell, each), 20) for each in (slip.entered, slip.expected)),
            ]
        ]
        lines += [["", shortened(cause, room - 12), RUN_ON, RUN_ON] for cause in slip.causes[:1]]
        if (lines_left := lines_left - len(lines)) >= 0:
            blocks.append(lines)
    sheet.table([words(f"check.{key}") for key in ("blank", "what", "entered", "expected")], blocks)
    if len(blocks) < len(result.wrong):
        sheet.prose(words("check.more", count=len(result.wrong) - len(blocks)))
    sheet.table(["", ""], [[row] for row in signing])
    document.save_pdf(path, sheet, Stationery(pack.name, pack.hash, lang, paper))
