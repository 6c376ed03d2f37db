"""The forms as the crew meets them: accuracy, the amount of work, and its sharing."""

import random
import re
from collections import Counter

import pytest

import sheetgen
from sheetgen.worksheet.blank import label_ranges
from sheetgen.worksheet.cells import Box, Constant, Text
from sheetgen.worksheet.operations import fill, multiplications
from sheetgen.worksheet.pages import Prose
from sheetgen.worksheet.terms import operands
from sheetgen.worksheet.work import epoch_work
from tests.support import cases
from tests.support.calculator import HABITS, Calculator, crew_path
from tests.support.cases import DAM, EXAMPLES, case, example, example_pack, label_of
from tests.support.survey import Survey, read_csv, valley

SCHEMES = ["classic", "compact"]


def tables(form):
    return [table for page in form.pages for table in page.tables]


def cells(form):
    return [cell for table in tables(form) for row in table.rows for cell in row.cells]


def text_of(form):
    """Its steps and formulas, without markup and with plain spaces."""
    prose = [part for page in form.pages for part in page.parts if isinstance(part, Prose)]
    texts = [line for part in prose if part.style != "example" for line in part.lines]
    texts += [cell.text for cell in cells(form) if isinstance(cell, Text)]
    return " ".join(" ".join(texts).replace("**", "").split())


def numbers_on(form):
    in_cells = [abs(cell.value) for cell in cells(form) if isinstance(cell, Constant)]
    in_formulas = map(float, re.findall(r"(?<![\w.])\d+(?:\.\d+)?", text_of(form)))
    return {round(value, 9) for value in (*in_cells, *in_formulas)}


def form_of(pack, code):
    return next(form for form in pack.forms if form.id == code)


def routed_needs(pack):
    """By sheet, the codes of the sheets that the routing page says it needs."""
    rows = [row.cells for table in tables(form_of(pack, "routing")) for row in table.rows]
    needs = {boxes.text: set(filter(None, needed.text.split(", "))) for *_, boxes, _, _, needed in rows}
    worked = [form for form in pack.forms if form.printing == "epoch"]
    assert len(rows) == len(worked)
    return {form.id: needs[label_ranges(form.labels())] for form in worked}


def dam_work(scheme, lang="en"):
    pack = example_pack("dam-65", scheme=scheme, lang=lang, pairs="best:3")[0]
    return epoch_work(pack.forms, pack.blanks, pack.inputs)


@pytest.mark.parametrize("name", EXAMPLES)
def test_simulated_calculators_get_within_the_budget_and_pass_every_control(name):
    cases.assert_hand_work_agrees(*example(name)[:2], pairs="best:4")


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_budget_holds_when_the_working_pair_itself_has_moved(tmp_path, scheme):
    survey = Survey.of(DAM, {"direction": 1.5})
    network = sheetgen.read_network(survey.write(tmp_path, survey.readings(decimals=5)))
    pack = cases.pack_for(network, scheme=scheme, pairs="best:20")
    planted = dict(zip(pack.working, [(7, -7), (-8, 5)], strict=True)) | dict.fromkeys(
        survey.with_role("target"), (9, 3)
    )
    epoch = cases.epoch_of(network, survey.readings(planted, random.Random(1), decimals=5), tmp_path)
    solution = sheetgen.solve(network, epoch)
    inputs = cases.key_inputs(pack, epoch, solution)
    assert sorted(solution.moved) == sorted(pack.working)
    for habit in HABITS:
        assert (
            cases.result_gap_mm(pack, Calculator(*habit).fill(crew_path(pack, inputs), inputs), solution)
            <= 0.05
        )


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("name", EXAMPLES)
def test_every_constant_of_a_rule_is_printed_and_every_blank_stands_once(name, scheme):
    pack, seen = example_pack(name, scheme=scheme, pairs="best:3")[0], []
    printed = {form.id: numbers_on(form) for form in pack.forms}
    for form in pack.forms:
        labels = [cell.label for cell in cells(form) if isinstance(cell, Box)]
        seen += labels
        # Sheet R's constants are in the readings' units. Sheet P looks some up in the guide's table M.
        for blank in (pack.blanks[label] for label in labels if form.code != "R"):
            unprinted = {round(abs(term.coefficient), 9) for term in blank.terms} - printed[form.id] - {0, 1}
            assert unprinted <= (printed["M"] if blank.op == "nth" else set()), blank.label
    assert sorted(seen) == sorted(pack.blanks)
    order = {label: rank for rank, label in enumerate(pack.blanks)}
    assert all(
        order[name] < order[blank.label] for blank in pack.blanks.values() for name in operands(blank.terms)
    )


def test_a_printed_row_and_its_check_cancel_when_added_with_alternating_signs():
    form = form_of(example_pack("dam-65", scheme="classic", lang="en", pairs="best:3")[0], "T")
    rows = [
        [cell.value for cell in row.cells[3:]]
        for table in tables(form)
        for row in table.rows
        if isinstance(row.cells[-1], Constant)
    ]
    assert len(rows) > 500
    for row in rows:
        assert sum(row[::2]) - sum(row[1::2]) == pytest.approx(0, abs=1e-12)
        assert any(row[:-1])


class TestAmountOfWork:
    def test_compact_on_the_dam_takes_few_multiplications(self):
        """The count on paper was 2,600. The controls' own products take it past that, and they must stay."""
        pack = example_pack("dam-65", scheme="compact", lang="en")[0]
        routine = [
            pack.blanks[label] for form in pack.forms if form.printing == "epoch" for label in form.labels()
        ]
        assert sum(multiplications(blank) for blank in routine if blank.role != "control") <= 2600
        assert dam_work("compact").multiplications <= 2750

    def test_compact_on_the_dam_takes_few_blanks(self):
        assert dam_work("compact").blanks <= 2400

    def test_few_of_compacts_blanks_on_the_dam_are_copies(self):
        work = dam_work("compact")
        assert work.copies <= 0.2 * work.blanks

    @pytest.mark.parametrize("lang", ["en", "pl"])
    def test_compact_on_the_dam_takes_few_pages(self, lang):
        assert dam_work("compact", lang).pages <= 40

    @pytest.mark.parametrize("lang", ["en", "pl"])
    def test_classic_on_the_dam_does_not_grow(self, lang):
        work = dam_work("classic", lang)
        assert work.multiplications <= 7300
        assert work.pages <= 80

    def test_every_pair_of_the_dam_has_a_short_sheet(self):
        pages = [len(form.pages) for form in example_pack("dam-65")[0].forms if form.is_reference]
        assert len(pages) == 66
        assert max(pages) <= 3

    def test_analyse_counts_the_boxes_that_are_printed(self):
        analysis = sheetgen.analyse(example("dam-65")[0]).to_json()
        for scheme in SCHEMES:
            pack = example_pack("dam-65", scheme=scheme, lang="en", pairs="best:3")[0]
            printed = [cell for form in pack.forms if form.printing == "epoch" for cell in cells(form)]
            blanks = [pack.blanks[cell.label] for cell in printed if isinstance(cell, Box)]
            assert analysis["blanks"][scheme] == len(blanks)
            assert analysis["copies"][scheme] == sum(blank.is_copy for blank in blanks)
            assert analysis["multiplications"][scheme] == sum(map(multiplications, blanks))
        # Whatever else is copied, the result sheet copies dx and dy of every point.
        assert 2 * 65 <= analysis["copies"]["compact"] < analysis["copies"]["classic"]

    @pytest.mark.parametrize(
        ("name", "scheme", "is_said"),
        [
            ("dam-65", "classic", True),
            ("janusz-example", "compact", False),
            ("lazzarini-station", "classic", False),
        ],
    )
    def test_prepare_says_when_compact_saves_a_third(self, tmp_path, name, scheme, is_said):
        prepared = sheetgen.prepare(example(name)[0], tmp_path / "pack", scheme=scheme, pairs="best:3")
        pack = example_pack(name, scheme="compact", lang="en", pairs="best:3")[0]
        compact = epoch_work(pack.forms, pack.blanks, pack.inputs)
        assert (3 * compact.multiplications <= 2 * prepared.multiplications) == is_said
        said = [note for note in prepared.notes if "--scheme compact" in note]
        assert len(said) == is_said
        assert all(f"{compact.multiplications} multiplications and {compact.pages} pages" in n for n in said)

    def test_the_count_agrees_with_one_on_paper(self):
        pack = example_pack("dam-65", scheme="compact", lang="en", pairs="best:3")[0]

        def products(code, names):
            blanks = (pack.blanks[label] for label in form_of(pack, code).labels())
            return sum(multiplications(blank) for blank in blanks if re.match(names, blank.name))

        # 55 two-way sides, with two products each. One joins the two held points, so does not change.
        assert products("B", "[ab].?w ") == 55 * 2
        assert products("G", "g ") in (55 * 2, 54 * 2)
        assert products("R", "mean ") == 15

    def test_nobody_multiplies_by_zero_or_one(self):
        pack = example_pack("lazzarini-levelling")[0]
        assert all(
            term.coefficient
            for blank in pack.blanks.values()
            if blank.op == "sum"
            for term in blank.terms
            if term.operands
        )
        assert multiplications(pack.blanks[label_of(pack, "v 4")]) == 0
        constants = [
            entry
            for form in pack.forms
            if form.code in "TV"
            for table in tables(form)
            for row in table.rows
            for entry in row.cells[2:-1]
            if isinstance(entry, Constant)
        ]
        assert {entry.as_symbol for entry in constants if abs(entry.value) in (0, 1)} == {True}

    def test_pairs_can_be_chosen(self):
        assert (
            example_pack("janusz-example", pairs="best:2")[0].references
            == example_pack("janusz-example")[0].references[:2]
        )
        assert sorted(example_pack("janusz-example", pairs="2-1,3:5")[0].references) == [
            ["1", "2"],
            ["3", "5"],
        ]
        assert "'1-6' is not a pair" in cases.refusal_of(example_pack, "janusz-example", pairs="1-6")

    def test_too_many_pages_are_refused_with_the_remedy(self, tmp_path):
        network = sheetgen.read_network(valley(50, 20).write(tmp_path))
        assert "--pairs best:20" in cases.refusal_of(sheetgen.prepare, network, tmp_path / "pack")
        assert not (tmp_path / "pack").exists()


class TestSharing:
    @pytest.mark.parametrize("scheme", SCHEMES)
    @pytest.mark.parametrize("people", range(2, 7))
    def test_each_round_is_even_and_needs_only_earlier_rounds(self, scheme, people):
        pack, inputs = example_pack("dam-65", scheme=scheme, calculators=people, pairs="best:1")
        home = {label: form for form in pack.forms for page in form.pages for label in page.labels()}
        rounds, controls, needs = {}, Counter(), routed_needs(pack)
        for blank in pack.blanks.values():
            form = home[blank.label]
            if form.calculator:
                if blank.role == "control":
                    controls[form.calculator] += 1
                elif form.code != "R":  # shared by readings: its few products are means or doublings
                    rounds.setdefault(form.round, Counter())[form.calculator] += multiplications(blank)
                foreign = [home[name] for name in operands(blank.terms) if home[name] is not form]
                assert all(other.round < form.round for other in foreign)
                assert {other.code for other in foreign} <= needs[form.id]
        for number, loads in rounds.items():
            # A round of fewer than ten products each is not worth dividing evenly.
            if sum(loads.values()) > 10 * people:
                assert max(loads.values()) <= 1.15 * sum(loads.values()) / people, number
        assert len(controls) == people
        assert min(controls.values()) > 0
        assert cases.result_gap_mm(pack, fill(pack.blanks.values(), inputs), example("dam-65")[2]) <= 0.05

    def test_more_people_than_work(self, tmp_path):
        prepared = sheetgen.prepare(
            example("janusz-example")[0], tmp_path / "pack", calculators=12, pairs="best:1"
        )
        booklets = [name for name in prepared.files if name.startswith("calculator")]
        assert 1 < len(booklets) == prepared.calculators < 12
        assert f"work for only {len(booklets)} of the 12" in prepared.notes[0]
        assert "leader.pdf" in prepared.files

    def test_the_routing_page_says_what_passes_to_whom(self):
        pack = example_pack("janusz-example", calculators=2)[0]
        needs = routed_needs(pack)
        assert needs["R-1"] == set()
        assert needs["T-1"] == {"R"}
        assert label_of(pack, "dx 1", "T") in form_of(pack, "T-1").labels()
        assert "T" in needs["K"] & needs["V-2"]


class TestOtherSheets:
    def test_a_c_sheet_for_the_stable_set(self):
        pack, inputs = example_pack("janusz-example", stable=("1", "2", "3", "5"))
        written, code = (
            fill(pack.blanks.values(), inputs),
            [form for form in pack.forms if form.is_reference][-1].code,
        )
        for name, wanted in case("janusz-example")["recomputed"]["displacements"]["1,2,3,5"].items():
            assert [written[label_of(pack, f"d{axis}′ {name}", code)] for axis in "xy"] == pytest.approx(
                wanted, abs=0.02
            )

    def test_a_target_that_lost_a_sight_is_finished_on_the_spare_table(self, tmp_path):
        network, pack = example("dam-65")[0], example_pack("dam-65")[0]
        epoch = cases.epoch_of(
            network,
            [
                row
                for row in read_csv(DAM / "epoch-1.csv")
                if (row["station"], row["target"]) != ("A2", "T20")
            ],
            tmp_path,
        )
        solution = sheetgen.solve(network, epoch)
        written = fill(pack.blanks.values(), cases.key_inputs(pack, epoch, solution))
        assert label_of(pack, "dx T20", "S") not in written
        assert cases.result_gap_mm(pack, written, solution) <= 0.05
        assert cases.check_entries(pack, written).wrong == []

    def test_replacement_sheets_keep_the_numbers_and_drop_what_is_lost(self, tmp_path):
        network, epoch, _ = example("janusz-example")
        prepared = sheetgen.prepare(network, tmp_path / "pack", without=["1-2", "5-8"], pairs="best:5")
        assert "Cannot be determined: 8." in prepared.notes
        pack, reduced = sheetgen.read_pack(tmp_path / "pack"), sheetgen.read_network(tmp_path / "pack")
        assert [each.number for each in reduced.observations] == list(range(2, 27))
        solution = sheetgen.solve(reduced, epoch)
        cases.assert_shifts(solution, cases.shifts(sheetgen.solve(network, epoch, exclude=["#1", "8"])), 1e-9)
        assert (
            cases.result_gap_mm(
                pack, fill(pack.blanks.values(), cases.key_inputs(pack, epoch, solution)), solution
            )
            <= 0.05
        )

    def test_the_field_book_gives_the_programs_means(self):
        network, epoch, _ = example("raw-sets")
        pack, inputs = example_pack("raw-sets", sets=3)
        written, zeros = fill(pack.blanks.values(), inputs), {}
        for planned, mean in zip(network.observations, epoch.observations, strict=True):
            reduced = (mean.value - zeros.setdefault(mean.station, mean.value)) % 400
            assert written[label_of(pack, f"mean {planned.number}", "F")] == pytest.approx(
                reduced, abs=1.1e-6
            )
        cases.assert_hand_work_agrees(network, epoch, sets=3, scheme="classic")


@pytest.mark.parametrize(
    ("name", "code"), [("weir-distances", "V"), ("janusz-example", "S"), ("dam-65", "S")]
)
def test_each_sights_formula_is_printed_whole_and_only_directions_have_an_orientation(name, code):
    pack = example_pack(name, pairs="best:1")[0]
    kinds = {each.number: each.kind for each in example(name)[0].observations}
    sights = [table for table in tables(form_of(pack, code)) if table.headings[:2] == ["No", "Sight"]]
    rows = [row.cells for table in sights for row in table.rows if isinstance(row.cells[0], Constant)]
    assert len(rows) >= 8
    for number, _, formula, box, *_ in rows:
        used = set(operands(pack.blanks[box.label].terms))
        assert set(re.findall(r"[A-Z]+\.\d+", formula.text)) == used
        has_orientation = any(pack.blanks[label].name.startswith("dω") for label in used)
        assert has_orientation == (kinds[number.value] == "direction")


def test_with_little_redundancy_a_shift_is_judged_by_the_expected_m0():
    result = form_of(example_pack("lazzarini-station")[0], "Z")
    assert "within 2.5 × 0.996 × √Q is not proven" in text_of(result)  # √(0.58² + 0.81²)
