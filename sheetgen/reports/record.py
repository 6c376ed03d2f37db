"""The one-page record of a check, to sign and file."""

from collections.abc import Sequence
from pathlib import Path

from sheetgen.evaluation.result import CheckResult, counts_sentence, shown
from sheetgen.render.page import Stationery
from sheetgen.reports import document
from sheetgen.worksheet.cells import Cell, Text, spanning
from sheetgen.worksheet.flow import Block, lay_out
from sheetgen.worksheet.measures import PAPERS, PRINTED_ROW_MM, shortened
from sheetgen.worksheet.pack import Pack
from sheetgen.worksheet.pages import Row, Table
from sheetgen.worksheet.prose import plain

MOST_WARNINGS = 6
LONGEST_REMARK = 220  # characters: about two lines
SIGNING_MM = 11.0
SIGNING_CAPTION_MM = 35.0


def _summary(report: document.Report, result: CheckResult, files: Sequence[str]) -> None:
    words = report.words
    report.prose(result.verification, bold=True)
    if result.key:
        report.prose(words("check.key_record"), bold=True)
    if result.epoch:
        report.prose(shortened(words("report.epoch", epoch=result.epoch), LONGEST_REMARK), bold=True)
    found = [words("check.slips", count=len(result.wrong))] if result.wrong else []
    report.prose(" ".join([*found, result.conclusion]))
    report.prose(counts_sentence(result, words))
    report.prose(shortened(words("check.files", files=", ".join(files)), LONGEST_REMARK))
    remarks = [shortened(each, LONGEST_REMARK) for each in (*result.warnings, *result.notes)]
    if len(remarks) > MOST_WARNINGS:
        remarks[MOST_WARNINGS:] = [words("check.more", count=len(remarks) - MOST_WARNINGS)]
    report.prose("\n".join(remarks))


def _slips(report: document.Report, pack: Pack, result: CheckResult, listed: int) -> None:
    blocks = []
    for slip in result.wrong[:listed]:
        numbers = [shortened(shown(pack, slip.cell, each), 20) for each in (slip.entered, slip.expected)]
        rows: list[list[Cell]] = [[slip.cell, shortened(slip.name, 40), *numbers]]
        for cause in slip.causes[:1]:
            rows.append(["", *spanning(Text(plain(shortened(cause, LONGEST_REMARK))), 3)])
        blocks.append(Block(rows))
    report.table([report.words(f"check.{key}") for key in ("blank", "what", "entered", "expected")], blocks)
    if listed < len(result.wrong):
        report.prose(report.words("check.more", count=len(result.wrong) - listed))


def _signing(report: document.Report) -> None:
    keys = ("page.epoch", "page.date", "page.calculator", "page.checker", "check.signature")
    rows = [Row([report.words(key), ""], SIGNING_MM) for key in keys]
    widths = [SIGNING_CAPTION_MM, report.paper.text_width_mm - SIGNING_CAPTION_MM]
    report.items.append(Table(["", ""], widths, rows, size_pt=9.0))


def write_record(path: Path, pack: Pack, result: CheckResult, files: Sequence[str]) -> None:
    """It lists as many of the slips as its one page holds."""
    lang = pack.options["lang"]
    paper = pack.options["paper"]
    most = int(PAPERS[paper].height_mm / PRINTED_ROW_MM)
    for listed in range(min(len(result.wrong), most), -1, -1):
        report = document.start(pack.words("check.title"), lang, paper)
        _summary(report, result, files)
        _slips(report, pack, result, listed)
        _signing(report)
        lay_out([report])
        if len(report.form.pages) == 1:
            break
    document.save_pdf(path, report, Stationery(pack.name, pack.hash, lang, paper))
