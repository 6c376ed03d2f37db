"""Forms made by hand, with every kind of part that the typesetter knows."""

import math

from sheetgen.language import words_for
from sheetgen.render.page import Stationery
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.canvas import Canvas
from sheetgen.worksheet.cells import Box, Text, constant, multiplier, spanning
from sheetgen.worksheet.flow import Block, Flow, Line, lay_out
from sheetgen.worksheet.measures import PAPERS
from sheetgen.worksheet.pages import Form
from sheetgen.worksheet.prose import plain
from sheetgen.worksheet.terms import Term

FOOTER = "Write the decimal point on the tick. Heavy boxes go on to another sheet. x is north, y is east."


class Specimen:
    def __init__(self, paper="a4", lang="en"):
        self.paper = paper
        self.lang = lang
        self.blanks = {}
        self.counts = {}
        self.flows = []

    def flow(self, code, title="Title", topic="", **fields):
        fields = {"booklet": "sheets", "footer": FOOTER} | fields
        form = Form(code, code, title, "epoch", 1, 0, topic=topic, **fields)
        self.flows.append(Flow(form, PAPERS[self.paper], self.blanks, words_for(self.lang)))
        return self.flows[-1]

    def blank(self, code, source="", **fields):
        self.counts[code] = self.counts.get(code, 0) + 1
        label = f"{code}.{self.counts[code]}"
        terms = [Term(1, (source,))] if source else []
        self.blanks[label] = Blank(label, label, terms, **{"decimals": 2} | fields)
        return label

    def box(self, code, source="", **fields):
        return Box(self.blank(code, source, **fields))

    def control(self, code, text="Check: this must be **0 ± 0.02**. If it is not, add the column again."):
        return Line(text, self.blank(code, role="control", digits=1))

    def laid_out(self):
        lay_out(self.flows)
        return [flow.form for flow in self.flows]

    def stationery(self, is_key=False):
        stationery = Stationery("Mill Creek weir", "p0123abc", self.lang, self.paper, blanks=self.blanks)
        if not is_key:
            return stationery
        written = {
            label: blank.written(
                abs(math.sin(count)) * 359
                if blank.unit == "dms"
                else math.sin(count) * 0.99 * 10**blank.digits
            )
            for count, (label, blank) in enumerate(self.blanks.items())
        }
        return stationery._replace(worked="epoch-1", written=written, is_key=True)


def _readings(specimen, name):
    flow = specimen.flow("R", "What was read", "readings", subtitle="Differences of directions")
    flow.step("**Write each reading**, and subtract the initial one: **dl = reading − initial**.")
    flow.example("123.4580 − 123.4568 = 0.0012 gon, which is 12.0 cc")
    blocks = []
    for station in range(3):
        rows = [
            [
                f"{name('A', station)} → {name('T', target)}",
                constant(17.3217 * (target + 1), 4),
                specimen.box("R", decimals=4, digits=3),
                specimen.box("R", decimals=1, digits=3),
            ]
            for target in range(13)
        ]
        total = Line(f"**{plain(name('A', station))}**: add up dl", specimen.blank("R", decimals=1, digits=4))
        blocks.append(Block(rows, [total, specimen.control("R")]))
    flow.table(["Sight", "Initial\ngon", "Reading\ngon", "dl\ncc"], blocks, across=2)
    flow.step("**Write the angles** in degrees, minutes and seconds.")
    rows = [
        [
            name("B", count),
            *(specimen.box("R", unit="dms", decimals=decimals) for decimals in (1, 0)),
            specimen.box("R", decimals=0),
        ]
        for count in range(3)
    ]
    flow.table(["Station", "Face left", "Face right", "Sets"], [Block(rows)])


def _cracovian(specimen, name):
    flow = specimen.flow("T", "How far each pillar moved", "pillars", subtitle="Transforming cracovian")
    flow.step("**Copy** each dl from sheet R.")
    flow.step("**For each column**, multiply every dl by the constant in its row, and add up the products.")
    rows = [
        [
            f"{name('A', row % 3)} → {name('F', row)}",
            specimen.box("T", f"R.{2 * row + 2}", decimals=1, digits=3),
            *(
                multiplier(math.sin(row * column) if (row + column) % 9 else row % 3 - 1, 4)
                for column in range(1, 9)
            ),
        ]
        for row in range(22)
    ]
    sums = [Box(specimen.blank("T"), heavy=True) for _ in range(8)]
    rows.append([*spanning(Text("Add up **dl × constant** →"), 2), *sums])
    headings = ["Sight", "dl\ncc", *(f"d{'xy'[count % 2]} {name('A', count // 2)}\nmm" for count in range(8))]
    flow.table(headings, [Block(rows, [specimen.control("T")])], keys=1)


def _formulas(specimen, name):
    flow = specimen.flow("V", "How well the readings agree", "residuals", subtitle="Residuals and m0")
    flow.step("**Work each formula.**")
    rows = [
        [
            name("T", row),
            Text(" ".join(["R.18", *(f"−\xa02.402\xa0×\xa0T.{23 + term}" for term in range(2 + 3 * row))])),
            specimen.box("V"),
        ]
        for row in range(4)
    ]
    flow.table(["Point", "Formula", "v\ncc"], [Block(rows, opening=[Line("From station **A1**")])])
    flow = specimen.flow("M", "The mean error", "mean error")
    flow.step("**Square, add and take the root.** ✓ ☐ Σ ÷ ′ ″ Żółć Δω Жук")
    flow.lines(
        [
            Line("V.1² + V.2² + V.3² + V.4²", specimen.blank("M")),
            Line("m0 = √(M.1 ÷ 3)", specimen.blank("M")),
            specimen.control("M"),
        ]
    )


def _frame(width_mm, room_mm):
    canvas = Canvas(width_mm, room_mm)
    canvas.polygon(0j, [0j, width_mm, complex(width_mm, room_mm), 1j * room_mm], 0.2)
    canvas.text(complex(5, room_mm / 2), "A drawing")
    return canvas.finished()


def _result(specimen, name):
    flow = specimen.flow("Z", "The result", "result", subtitle="Displacements", starts_page=True)
    flow.step("**Copy** the shifts.")
    rows = [
        [
            name("T", row),
            *(specimen.box("Z", f"T.{23 + row}", role="result") for _ in "xy"),
            constant(0.21, 2),
        ]
        for row in range(8)
    ]
    flow.table(["Point", "dx\nmm", "dy\nmm", "±\nmm"], [Block(rows)], across=2)
    flow.step("**Draw** each shift.")
    flow.drawing(lambda room_mm: _frame(flow.paper.text_width_mm, room_mm), 60.0)
    flow.signature()


def short_name(letter, number):
    return f"{letter}{number + 1}"


def whole_specimen(paper="a4", lang="en", name=short_name):
    specimen = Specimen(paper, lang)
    for add in (_readings, _cracovian, _formulas, _result):
        add(specimen, name)
    return specimen
