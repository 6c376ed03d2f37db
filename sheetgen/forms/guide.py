"""The pages printed once: the cover, the instructions, the crew's routing, and the table of √Q."""

import textwrap
from collections.abc import Sequence

from sheetgen.adjustment.equations import Unknown
from sheetgen.adjustment.pairs import Ranked
from sheetgen.forms.book import Book
from sheetgen.forms.crew import at_most
from sheetgen.forms.flow import in_fives
from sheetgen.forms.job import Job
from sheetgen.forms.layout import DOT, Entry, Form, constant, labels_on, shortened
from sheetgen.forms.rules import operands
from sheetgen.forms.sketch import network_sketch
from sheetgen.forms.transformation import Transformed, point_axes
from sheetgen.forms.work import effort, is_reference_sheet
from sheetgen.language import Words
from sheetgen.network.kinds import KINDS
from sheetgen.network.model import ROLES, Observation

UNDER_SKETCH_MM = 16.0


def who(words: Words, calculator: int) -> str:
    return words("page.calculator_number", number=calculator) if calculator else words("page.leader")


def write_cover(job: Job) -> None:
    network, words = job.network, job.words
    sheet = job.book.sheet("cover", words("cover.title"), printing="once")
    sheet.prose(network.name, bold=True)
    points = [
        f"{words(f'role.{role}')}: {len(network.with_role(role))}"
        for role in ROLES
        if network.with_role(role)
    ]
    kinds = [
        f"{words(f'kind.{kind}')}{network.mark(kind)}: "
        f"{sum(each.kind == kind for each in network.observations)}"
        for kind in KINDS
        if kind in network.kinds
    ]
    sheet.prose(words("cover.points", counts=", ".join(points)))
    sheet.prose(words("cover.observations", counts=", ".join(kinds)))
    drawing, left_out = network_sketch(network, words, sheet.paper, sheet.room_mm - UNDER_SKETCH_MM)
    sheet.drawing(drawing)
    runs: list[list[Observation]] = []
    for each in (each for each in network.observations if each.number in left_out):
        if runs and (runs[-1][-1].number + 1, runs[-1][-1].station) == (each.number, each.station):
            runs[-1].append(each)
        else:
            runs.append([each])
    sights = [
        f"{run[0].number}: {run[0].sight}"
        if len(run) == 1
        else f"{run[0].number}–{run[-1].number}: {run[0].sight}…{run[-1].target}"
        for run in runs
    ]
    if sights:
        sheet.prose(words("sketch.left_out", sights="; ".join(sights)))


def write_instructions(job: Job, forms: Sequence[Form]) -> None:
    words = job.words
    sheet = job.book.sheet("guide", words("guide.title"), printing="once")
    codes = {form["code"] for form in forms}
    datum = "helmert" if "H" in codes else "pairs" if any(map(is_reference_sheet, forms)) else "marks"
    largest = words.typeset(f"{job.network.largest_shift_mm:g}")
    for topic in ("printing", "working", "controls", datum, "gaps", "checking"):
        sheet.caption(words(f"guide.{topic}_title"))
        sheet.prose(words(f"guide.{topic}", largest=largest))
    sheet.caption(words("guide.sheets"))
    by_code: dict[str, list[Form]] = {}
    for form in forms:
        by_code.setdefault("AA…" if is_reference_sheet(form) else form["code"], []).append(form)
    lines: list[list[Entry]] = [
        [
            code,
            shortened(
                words("guide.references", count=len(own)) if code == "AA…" else own[0]["title"],
                sheet.paper.characters - 36,
            ),
            words(f"printing.{own[0]['printing']}"),
            constant(sum(len(form["pages"]) for form in own), 0),
        ]
        for code, own in by_code.items()
    ]
    sheet.table([words("page.sheet"), "", words("guide.print"), words("guide.pages")], in_fives(lines))


def _runs(wanted: list[str], sent: list[str]) -> str:
    """`wanted` as ranges over `sent`, the labels of the same sheet that anybody needs."""
    rank = {label: count for count, label in enumerate(sent)}
    runs: list[list[str]] = []
    for label in sorted(wanted, key=rank.__getitem__):
        if runs and rank[label] == rank[runs[-1][-1]] + 1:
            runs[-1].append(label)
        else:
            runs.append([label])
    return ", ".join(f"{run[0]}…{run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs)


def write_routing(book: Book, forms: Sequence[Form]) -> None:
    words = book.words
    sheet = book.sheet("routing", words("routing.title"), words("routing.note"), printing="once")
    routine = [form for form in forms if form["printing"] == "epoch"] + [
        form for form in forms if is_reference_sheet(form)
    ][:1]
    rounds: dict[int, list[list[Entry]]] = {}
    for form in sorted(routine, key=lambda each: (each["round"], each["calculator"])):
        title = (
            words("routing.pairs")
            if is_reference_sheet(form)
            else shortened(form["title"], book.paper.characters - 55)
        )
        person = words("routing.anyone") if is_reference_sheet(form) else who(words, form["calculator"])
        counts = [constant(len(form["pages"]), 0), constant(effort(form, book.blanks).multiplications, 0)]
        rounds.setdefault(form["round"], []).append(
            [constant(form["round"], 0), person, form["id"], title, *counts]
        )
    sheet.table(
        [
            words("routing.round"),
            words("routing.who"),
            words("page.sheet"),
            "",
            words("guide.pages"),
            words("routing.products"),
        ],
        list(rounds.values()),
    )
    needs: dict[str, set[int]] = {}
    for form in routine:
        for label in operands(
            term for page in form["pages"] for own in labels_on(page) for term in book.blanks[own].terms
        ):
            needs.setdefault(label, set()).add(form["calculator"])
    blocks = []
    for form in (each for each in routine if not is_reference_sheet(each)):
        sent = sorted(
            (
                label
                for page in form["pages"]
                for label in labels_on(page)
                if needs.get(label, set()) - {form["calculator"]}
            ),
            key=lambda label: (len(label), label),
        )
        receivers: dict[str, list[str]] = {}
        for receiver in sorted({person for label in sent for person in needs[label]} - {form["calculator"]}):
            receivers.setdefault(
                _runs([label for label in sent if receiver in needs[label]], sent), []
            ).append(str(receiver or words("page.leader")))
        lines: list[list[Entry]] = []
        for labels, people in receivers.items():
            texts = textwrap.wrap(labels, book.paper.characters - 52)
            lines += [
                [form["id"], ",".join(people), text] if not count else ["", "", text]
                for count, text in enumerate(texts)
            ]
        blocks.append(lines)
    sheet.caption(words("routing.passing"))
    sheet.table([words("routing.from"), words("routing.to"), words("routing.blanks")], blocks)


def write_root_q(job: Job, ranked: Sequence[Ranked], sheets: Sequence[Transformed]) -> None:
    """The references from the most accurate down, then the √Q of every point on each."""
    words, adjustment = job.words, job.adjustment
    sheet = job.book.sheet("roots", words("roots.title"), words("roots.note"), printing="once")
    items: list[list[Entry]] = [
        [constant(number, 0), done.code, shortened(", ".join(each.points), 60), constant(each.mean_root_q, 3)]
        for number, (each, done) in enumerate(zip(ranked, sheets, strict=True), 1)
    ]
    sheet.packed(
        [words("common.number"), words("page.sheet"), words("roots.held"), words("roots.mean")], items
    )
    axes, column = point_axes(job), job.equations.column
    roots = [adjustment.datum.root_cofactors(each.points, adjustment.cofactors) for each in ranked]
    figures = len(f"{max(each.max() for each in roots):.3f}") + 1
    room = sheet.paper.characters - max(len(words("common.point")), *map(len, adjustment.free_points)) - 1
    for numbers in at_most(range(len(ranked)), room // (max(figures, 7) * len(axes))):
        headings = [
            f"{f'{number + 1}.{sheets[number].code}' if axis == axes[0] else ''}\n√Q{axis}"
            for number in numbers
            for axis in axes
        ]
        lines = [
            [
                point,
                *(
                    _root(roots[number][column[Unknown(point, axis)]])
                    if Unknown(point, axis) in column
                    else ""
                    for number in numbers
                    for axis in axes
                ),
            ]
            for point in adjustment.free_points
        ]
        sheet.table([words("common.point"), *headings], in_fives(lines))


def _root(value: float) -> Entry:
    return constant(value, 3) if value else DOT
