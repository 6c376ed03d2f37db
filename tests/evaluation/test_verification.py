"""The results against the readings, with nothing entered between them."""

import random
from copy import copy
from statistics import median

import pytest

import sheetgen
from sheetgen.evaluation.filled import filled_csv
from sheetgen.evaluation.result import check_entries
from sheetgen.worksheet.operations import fill
from tests.support import cases
from tests.support.calculator import Calculator, Slips, as_floats, crew_path
from tests.support.cases import EXAMPLES, JANUSZ, example, example_pack, label_of
from tests.support.pdf import read_pages
from tests.support.survey import Survey, sights
from tests.support.tracing import blanks_filled, ends_of, readings_of, trace


def results_of(pack):
    return [blank.label for blank in pack.blanks.values() if blank.role == "result"]


def honest(name, **options):
    pack, inputs = example_pack(name, **options)
    return pack, as_floats(Calculator(True).fill(crew_path(pack, inputs), inputs))


@pytest.mark.parametrize("decisions", [True, False])
@pytest.mark.parametrize("name", EXAMPLES)
def test_readings_and_results_alone_are_enough(name, decisions):
    pack, written = honest(name)
    ends = ends_of(pack, written, decisions)
    result = check_entries(pack, ends)
    assert (result.wrong, result.verified, result.results_verified) == ([], True, len(results_of(pack)))
    for label in (results_of(pack)[0], results_of(pack)[-1]):
        result = check_entries(pack, ends | {label: ends[label] + 0.2})
        assert ([slip.cell for slip in result.wrong], result.verified) == ([label], False)


def test_every_sign_reversed_is_reported():
    pack, written = honest("weir-distances")
    reversed_signs = {label: -written[label] for label in results_of(pack)}
    result = check_entries(pack, ends_of(pack, written, decisions=False) | reversed_signs)
    assert {slip.cell for slip in result.wrong} >= {
        label for label, value in reversed_signs.items() if abs(value) >= 0.1
    }
    assert "NOT verified" in result.verification


def test_steps_that_each_pass_do_not_add_up_to_a_wrong_result():
    pack, inputs = example_pack("janusz-example")
    key = fill(pack.blanks.values(), inputs)
    loose = copy(pack)
    loose.blanks = {label: blank._replace(tolerance=1.0) for label, blank in pack.blanks.items()}
    slipped = label_of(pack, "dx 6", "S")
    result = check_entries(loose, fill(pack.blanks.values(), inputs, {slipped: key[slipped] + 0.3}))
    assert [slip.name for slip in result.wrong] == ["dx 6"]


@pytest.mark.parametrize("scheme", ["classic", "compact"])
def test_a_few_questions_find_a_slip_on_the_dam(scheme):
    pack, inputs = example_pack("dam-65", scheme=scheme, pairs="best:5")
    blanks, calculator, chance = crew_path(pack, inputs), Calculator(), random.Random(scheme)
    inputs = readings_of(pack, inputs)
    faultless = calculator.fill(blanks, inputs)
    slips = Slips(pack, blanks_filled(blanks, faultless), chance)
    questions = []
    while len(questions) < 7:
        forced = slips.make(chance.choice(["sign", "digits", "decimal", "skipped"]), calculator, faultless)
        written = calculator.fill(blanks, inputs, forced)
        if (
            max(abs(written.get(label, faultless[label]) - faultless[label]) for label in results_of(pack))
            >= 0.2
        ):
            wrong, asked = trace(pack, ends_of(pack, as_floats(written)), as_floats(written))
            assert wrong == set(forced)
            questions.append(asked)
    assert median(questions) <= 12


class TestCommand:
    def results_file(self, folder, shift_mm=0.0):
        pack, written = honest("janusz-example")
        results = {label: written[label] for label in results_of(pack)}
        results[label_of(pack, "dx 6", "Z")] += shift_mm
        (folder / "results.csv").write_text(filled_csv(pack, results))
        return folder / "results.csv"

    def test_the_readings_may_come_from_the_epoch(self, cli, janusz_pack, tmp_path):
        epoch = ["--epoch", JANUSZ / "epoch-1.csv"]
        done = cli("check", janusz_pack, self.results_file(tmp_path), *epoch, "--report", tmp_path / "r.pdf")
        assert done.status == 0
        assert done.out.endswith("The displacements are VERIFIED: all 16 results agree with the readings.\n")
        record = read_pages(tmp_path / "r.pdf")[0].text
        assert record.index("are VERIFIED") < record.index("Epoch epoch-1") < record.index("No slip")
        done = cli("check", janusz_pack, self.results_file(tmp_path, 0.2), *epoch, "--json")
        assert (done.status, done.json["verified"], done.json["results_verified"]) == (1, False, 15)
        assert ([slip["name"] for slip in done.json["wrong"]], done.json["traced"]) == (["dx 6"], False)

    def test_a_reading_miscopied_from_the_epoch_does_not_pass(self, tmp_path):
        network, epoch, _ = example("weir-distances")
        pack, inputs = example_pack("weir-distances")
        reading = label_of(pack, f"current reading {network.observations[-1].number}")
        written = fill(pack.blanks.values(), inputs | {reading: inputs[reading] + 0.002})
        (tmp_path / "filled.csv").write_text(filled_csv(pack, written))
        result = sheetgen.check(pack, tmp_path / "filled.csv", epoch=epoch)
        assert (bool(result.wrong), result.verified) == (True, False)
        assert reading in result.warnings[0]

    def test_nothing_to_check_is_status_2_and_no_record(self, cli, janusz_pack, tmp_path):
        (tmp_path / "empty.csv").write_text("cell,value\n")
        for path in (tmp_path / "empty.csv", self.results_file(tmp_path)):
            done = cli("check", janusz_pack, path, "--report", tmp_path / "record.pdf")
            assert (done.status, "nothing could be checked" in done.err) == (2, True)
            assert not (tmp_path / "record.pdf").exists()

    @pytest.mark.parametrize("ending", ["csv", "xlsx"])
    def test_a_key_is_called_a_key(self, cli, janusz_pack, tmp_path, ending):
        key = tmp_path / f"filled.{ending}"
        cli("solve", janusz_pack, JANUSZ / "epoch-1.csv", "--key", key)
        done = cli("check", janusz_pack, key, "--report", tmp_path / "record.pdf")
        assert (done.status, "is marked as a KEY" in done.out) == (0, True)
        assert "check of a KEY" in read_pages(tmp_path / "record.pdf")[0].text
        assert not cli("check", janusz_pack, self.results_file(tmp_path), "--json").json["key"]

    def test_two_epochs_are_not_checked_as_one(self, tmp_path):
        pack = example_pack("janusz-example")[0]
        for name in ("may", "pack 20260601"):
            (tmp_path / f"{name}.csv").write_text(filled_csv(pack, {"R.1": 1.0}, epoch=name))
        assert sheetgen.check(pack, tmp_path / "pack 20260601.csv").epoch == "pack_20260601"
        assert "one epoch at a time" in cases.refusal_of(sheetgen.check, pack, *tmp_path.glob("*.csv"))


@pytest.mark.parametrize("circles", [{}, {"A": 37.5, "B": 391.2, "C": 200.0}])
def test_means_on_sheets_with_a_field_book(tmp_path, circles):
    points = {"A": (0, 0, 0, "fixed"), "B": (0, 120, 0, "fixed"), "C": (110, 130, 0, "fixed")}
    points |= {"D": (100, -10, 0, "fixed"), "T": (60, 50, 0, "target")}
    survey = Survey(points, sights("direction", "ABCD", "ABCDT"), {"direction": 2.0})
    network = sheetgen.read_network(survey.write(tmp_path, survey.readings(decimals=5)))
    rows = survey.readings({"T": (3, -2)}, circles=circles, decimals=5)
    epoch, pack = cases.epoch_of(network, rows, tmp_path), cases.pack_for(network, sets=2)
    written = fill(pack.blanks.values(), cases.key_inputs(pack, epoch, sheetgen.solve(network, epoch)))
    found = {pack.blanks[label].name: written[label] for label in results_of(pack)}
    assert found == pytest.approx(dict.fromkeys(found, 0) | {"dx T": 3, "dy T": -2}, abs=0.03)
    # A crew may also write its means as they are, on any setting of the circle.
    as_read = {label_of(pack, f"current reading {n}"): float(row["value"]) for n, row in enumerate(rows, 1)}
    result = check_entries(pack, as_read | {label: written[label] for label in results_of(pack)})
    assert (result.wrong, result.verified) == ([], True)
