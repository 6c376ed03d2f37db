"""The evaluator and its diagnosis. benchmarks/checking.py measures the rates on thousands of fills."""

import math
import random
import subprocess
import sys
from contextlib import suppress

import pytest

import sheetgen
from sheetgen.evaluation.filled import filled_csv
from sheetgen.evaluation.result import check_entries
from sheetgen.worksheet.operations import fill
from tests.support import cases
from tests.support.calculator import HABITS, Calculator, Slips, as_floats, crew_path
from tests.support.cases import EXAMPLES, case, example_pack, label_of
from tests.support.tracing import blanks_filled, readings_of


@pytest.fixture(scope="module")
def paper():
    pack, inputs = example_pack("janusz-example")
    return pack, inputs, fill(pack.blanks.values(), inputs)


def wrong_cells(pack, entries):
    return [slip.cell for slip in check_entries(pack, entries).wrong]


@pytest.mark.parametrize("kind", Slips.KINDS)
@pytest.mark.parametrize(
    ("name", "scheme", "count"), [("janusz-example", "classic", 30), ("dam-65", "compact", 4)]
)
def test_each_kind_of_slip_is_found_at_its_source_and_explained(name, scheme, count, kind):
    pack, inputs = example_pack(name, scheme=scheme, pairs="best:5")
    blanks, chance, explained = crew_path(pack, inputs), random.Random(kind), 0
    slips = Slips(pack, blanks_filled(blanks, Calculator().fill(blanks, inputs)), chance)
    inputs = readings_of(pack, inputs)
    for _ in range(count):
        calculator = Calculator(*chance.choice(HABITS))
        written = None
        while written is None:
            forced = slips.make(kind, calculator, calculator.fill(blanks, inputs))
            # A divisor of zero would stop a crew.
            with suppress(ArithmeticError):
                written = calculator.fill(blanks, inputs, forced)
        result = check_entries(pack, as_floats(written))
        assert {slip.cell for slip in result.wrong} == set(forced)
        assert all(len(slip.causes) <= 3 for slip in result.wrong)
        explained += kind in result.wrong[0].cause_codes
    assert explained >= 0.9 * count


def test_a_slip_that_was_worked_on_is_reported_once_with_its_effect(paper):
    pack, inputs, key = paper
    label = label_of(pack, "dx 6", "S")
    result = check_entries(pack, fill(pack.blanks.values(), inputs, {label: -key[label]}))
    (slip,) = result.wrong
    true_mm = case("janusz-example")["recomputed"]["displacements"]["3,4"]["6"][0]
    assert (slip.cell, slip.expected, slip.causes[0]) == (
        label,
        pytest.approx(true_mm, abs=0.005),
        "The sign is reversed.",
    )
    assert label_of(pack, "dx 6", "Z") in result.follows
    assert label_of(pack, "dx 7", "Z") not in result.follows
    assert (result.affected, result.effect_mm) == (True, pytest.approx(2 * abs(true_mm), abs=0.02))


def test_any_one_number_mistyped_is_the_only_one_named(paper):
    """The sheets after it hold the right numbers, which must not be blamed."""
    pack, _, key = paper
    for blank in (pack.blanks[label] for label in key if pack.blanks[label].op not in ("input", "within")):
        steps = math.floor(2.2 * blank.tolerance / blank.step) + 1
        result = check_entries(pack, key | {blank.label: key[blank.label] + steps * blank.step})
        assert [slip.cell for slip in result.wrong] == [blank.label]
        assert result.follows == []
        assert result.affected is (blank.role == "result")


def test_three_slips_are_reported_as_three(paper):
    pack, inputs, _ = paper
    labels = [label_of(pack, "dl 4", "R"), label_of(pack, "dy 5", "T"), label_of(pack, "dx 7", "S")]
    forced = {}
    for label in labels:
        forced[label] = fill(pack.blanks.values(), inputs, forced)[label] + 0.9
    assert wrong_cells(pack, fill(pack.blanks.values(), inputs, forced)) == labels


def test_two_results_exchanged_fail_a_control_and_are_called_exchanged(paper):
    pack, inputs, key = paper
    first, second = (label_of(pack, f"d{axis} 1", "T") for axis in "xy")
    written = fill(pack.blanks.values(), inputs, {first: key[second], second: key[first]})
    result = check_entries(pack, written)
    assert result.controls_failed[0].startswith("T")
    assert [(slip.cell, slip.cause_codes[0]) for slip in result.wrong] == [
        (first, "exchanged"),
        (second, "exchanged"),
    ]


def test_no_cause_is_offered_when_none_fits(paper):
    pack, _, key = paper
    assert check_entries(pack, key | {label_of(pack, "dx 1", "T"): 77.123}).wrong[0].causes == []


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_honest_fill_entered_in_part_raises_no_alarm(name):
    pack, inputs = example_pack(name, pairs="best:5")
    chance = random.Random(name)
    for habit in HABITS:
        written = as_floats(Calculator(*habit).fill(pack.blanks.values(), inputs))
        for share in (0.05, 0.5):
            kept = {
                label: value
                for label, value in written.items()
                if chance.random() < share or (label in inputs and habit[0])
            }
            result = check_entries(pack, kept)
            assert result.wrong == []
            assert result.checked + result.inputs <= len(kept)
            assert result.checked + result.inputs + result.unchecked + result.left_empty == len(pack.blanks)


def test_what_cannot_be_checked_is_not_called_correct(paper):
    pack = paper[0]
    result = check_entries(pack, {label_of(pack, "dx 6", "Z"): 123.0})
    assert (result.checked, result.unchecked, result.affected) == (0, len(pack.blanks), None)
    assert result.conclusion.startswith("Nothing could be checked")


def test_right_sums_on_a_faulty_reading_or_a_moved_point_do_not_pass_in_silence(paper):
    pack, inputs, _ = paper
    reading, tick = label_of(pack, "current reading 7"), label_of(pack, "4 is stable")
    faulty = readings_of(pack, inputs) | {reading: inputs[reading] + 0.002}
    result = check_entries(pack, fill(pack.blanks.values(), faulty))
    assert result.wrong == []
    assert any("repeat the observation" in each and "(v 7" in each for each in result.warnings)
    (slip,) = check_entries(pack, fill(pack.blanks.values(), inputs | {tick: 1})).wrong
    assert (slip.cell, slip.cause_codes) == (tick, ["rejected"])


def test_causes_are_in_the_packs_language():
    pack, inputs = example_pack("janusz-example", lang="pl")
    label, key = label_of(pack, "dx 6", "S"), fill(pack.blanks.values(), inputs)
    assert check_entries(pack, key | {label: -key[label]}).wrong[0].causes[0] == "Znak jest odwrócony."


class TestFiles:
    def halves(self, paper, folder):
        pack, _, key = paper
        labels = list(key)
        for name, own in (("ann.csv", labels[:400]), ("bob.csv", labels[390:])):
            (folder / name).write_text(filled_csv(pack, {label: key[label] for label in own}))
        return folder / "ann.csv", folder / "bob.csv", labels[395]

    def test_several_peoples_files_are_checked_together(self, paper, tmp_path):
        result = sheetgen.check(paper[0], *self.halves(paper, tmp_path)[:2])
        assert (result.wrong, result.unchecked, result.notes) == ([], 0, [])

    def test_conflicting_entries_are_named(self, paper, tmp_path):
        first, second, shared = self.halves(paper, tmp_path)
        second.write_text(f"cell,value\n{shared},99.5\n")
        message = cases.refusal_of(sheetgen.check, paper[0], first, second)
        assert f"bob.csv, line 2: conflicting entries for {shared}" in message
        assert "ann.csv, line" in message

    def test_results_from_another_pack_are_refused(self, paper, tmp_path):
        other = example_pack("janusz-example", lang="pl")[0]
        assert f"belong to pack {paper[0].hash}" in cases.refusal_of(
            sheetgen.check, other, self.halves(paper, tmp_path)[0]
        )

    def test_labels_and_numbers_as_people_type_them(self, paper, tmp_path):
        (tmp_path / "typed.csv").write_text(
            "Pole;Wartość\nr1;101,59459\nR 2;+101,59461\nr.3;0,00002\nR.4;\n", encoding="cp1250"
        )
        result = sheetgen.check(paper[0], tmp_path / "typed.csv")
        assert (result.wrong, result.checked, result.inputs) == ([], 1, 2)
        assert ["Windows-1250" in result.notes[0], "names no pack" in result.notes[1]] == [True, True]

    def test_every_unusable_entry_is_named_with_its_line(self, paper, tmp_path):
        (tmp_path / "bad.csv").write_text(
            f"cell,value\nR.1,abc\nR.9999,1\nR.2,nan\n{label_of(paper[0], '4 is stable')},2\n"
        )
        lines = cases.refusal_of(sheetgen.check, paper[0], tmp_path / "bad.csv").splitlines()
        assert [line.split(", ")[1].split(":")[0] for line in lines] == [
            f"line {number}" for number in range(2, 6)
        ]

    def test_checking_a_csv_and_help_import_neither_numpy_nor_weasyprint(self, paper, janusz_pack, tmp_path):
        pack, _, key = paper
        (tmp_path / "filled.csv").write_text(filled_csv(pack, key | {label_of(pack, "dx 6", "S"): 1.0}))
        script = (
            "import sys; from sheetgen.cli.main import run;"
            "print(run(['--help']), run(sys.argv[1:]), "
            "sorted({'numpy', 'weasyprint', 'openpyxl', 'jinja2'} & set(sys.modules)))"
        )
        done = subprocess.run(
            [sys.executable, "-c", script, "check", janusz_pack, tmp_path / "filled.csv"],
            capture_output=True,
            text=True,
            check=True,
        )
        assert done.stdout.splitlines()[-1] == "0 1 []"
