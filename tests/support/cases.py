"""The examples and the papers' figures, and short ways of running them."""

import json
import os
import shutil
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

import sheetgen
from sheetgen.adjustment.chain import adjust_whole
from sheetgen.evaluation.result import check_entries
from sheetgen.forms.build import Options
from sheetgen.workflows.key import key_inputs
from sheetgen.workflows.prepare import pack_of
from tests.support.calculator import HABITS, Calculator, as_floats
from tests.support.survey import Survey, write_csv

ROOT = Path(__file__).resolve().parents[2]
NETWORKS = ROOT / "networks"
DATA = ROOT / "tests" / "data"
FREE_STATIONS = NETWORKS / "free-stations"
# Those that have sheets. Free stations can have none, and tests/adjustment/test_separately.py runs that one.
EXAMPLES = sorted(path.name for path in NETWORKS.iterdir() if path != FREE_STATIONS)
JANUSZ, DAM = NETWORKS / "janusz-example", NETWORKS / "dam-65"
# Other projects' sample files, which their licences keep out of this repository.
OUTSIDE = Path(os.environ.get("SHEETGEN_SAMPLES", ""))
needs_outside = pytest.mark.skipif(
    not os.environ.get("SHEETGEN_SAMPLES"), reason="no third-party samples: set SHEETGEN_SAMPLES"
)


def program(*names):
    """Its path. A test that needs a missing program is skipped, except in CI, which installs them all."""
    found = next(filter(None, map(shutil.which, names)), None)
    if found is None:
        assert not os.environ.get("SHEETGEN_REQUIRE_PROGRAMS"), f"{names[0]} is missing"
        pytest.skip(f"{names[0]} is not installed")
    return found


def case(name):
    return json.loads((DATA / f"{name}.json").read_text(encoding="utf-8"))


@cache
def example(name):
    network = sheetgen.read_network(NETWORKS / name)
    epoch = sheetgen.read_epoch(NETWORKS / name / "epoch-1.csv", network)
    return network, epoch, sheetgen.solve(network, epoch)


def pack_for(network, **options):
    return pack_of(adjust_whole(network), Options(**options))[0]


@cache
def example_pack(name, **options):
    """The pack in memory, and the inputs of the example's epoch."""
    network, epoch, solution = example(name)
    pack = pack_for(network, **options)
    return pack, key_inputs(pack, epoch, solution)


def epoch_of(network, rows, folder):
    return sheetgen.read_epoch(write_csv(folder / "epoch.csv", rows), network)


def solve_rows(folder, rows, **options):
    network = sheetgen.read_network(folder)
    return sheetgen.solve(network, epoch_of(network, rows, folder), **options)


def make_network(folder, points, baseline, settings):
    folder.mkdir(parents=True, exist_ok=True)
    write_csv(folder / "points.csv", points)
    write_csv(folder / "baseline.csv", baseline)
    (folder / "network.toml").write_text(settings, encoding="utf-8")
    return folder


def copied(source, folder):
    return Path(shutil.copytree(source, folder / source.name))


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def shifts(solution, axes="xy"):
    return {name: [point.shift_mm[axis] for axis in axes] for name, point in solution.points.items()}


def assert_shifts(solution, expected, tolerance_mm, axes="xy"):
    """Points that `expected` does not list must not have moved."""
    for name, found in shifts(solution, axes).items():
        wanted = [(*expected.get(name, ()), 0, 0, 0)[at] for at in range(len(axes))]
        assert found == pytest.approx(wanted, abs=tolerance_mm), name


def label_of(pack, name, code=""):
    return next(
        blank.label for blank in pack.blanks.values() if blank.name == name and blank.label.startswith(code)
    )


def result_gap_mm(pack, written, solution):
    """The most by which the result sheet differs from the solution."""
    assert len(pack.results) >= len(solution.points)
    return max(
        abs(float(written[each.label]) - solution.points[each.shift.point].shift_mm[each.shift.axis])
        for each in pack.results
    )


def refusal_of(call, *arguments, **options):
    with pytest.raises(sheetgen.InputError) as caught:
        call(*arguments, **options)
    return str(caught.value)


def assert_hand_work_agrees(network, epoch, datum=(), **options):
    """Every kind of simulated calculator, in both schemes, is within the budget, passes each control,
    and is not accused.
    """
    solution = sheetgen.solve(network, epoch, datum=datum)
    for scheme in [options.pop("scheme")] if "scheme" in options else ["classic", "compact"]:
        pack = pack_for(network, scheme=scheme, **options)
        inputs = key_inputs(pack, epoch, solution)
        for habit in HABITS:
            written = as_floats(Calculator(*habit).fill(pack.blanks.values(), inputs))
            gap_mm = result_gap_mm(pack, written, solution)
            assert gap_mm <= 0.05, (scheme, gap_mm)
            controls = [blank for blank in pack.blanks.values() if blank.role == "control"]
            # Only the test of the fixed points tells the crew to leave steps empty.
            left_empty = pack.blanks.keys() - written.keys()
            assert {label.partition(".")[0] for label in left_empty} <= {"P", "Q"}, sorted(left_empty)[-3:]
            failed = [each for each in controls if abs(written.get(each.label, 0)) > each.limit]
            assert not failed, [(each.label, written[each.label], each.limit) for each in failed]
            result = check_entries(pack, written)
            assert (result.wrong, result.controls_failed) == ([], []), result.wrong
            assert result.unchecked == 0


HOSTILE = {
    "1": "=1+1",
    "2": "<b>&amp;",
    "3": "../../x",
    "4": "W" * 24,
    "5": "測点5",
    "6": "{{ 7*7 }}",
    "7": "<img src=http://a>",
    "8": "$x^$ \"'",
}


def hostile_network(folder):
    plain = Survey.of(JANUSZ, {"direction": 0.8, "angle": 1.2})
    survey = Survey(
        {HOSTILE[name]: point for name, point in plain.points.items()},
        [{key: HOSTILE.get(value, value) for key, value in row.items()} for row in plain.plan],
        plain.sigma,
    )
    network = replace(
        sheetgen.read_network(survey.write(folder, survey.readings(decimals=5))),
        name="=CMD() <script>alert(1)</script> " + "W" * 150,
    )
    return network, epoch_of(network, survey.readings({HOSTILE["6"]: (3, 4)}, decimals=5), folder)
