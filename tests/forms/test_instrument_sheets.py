"""Sheets with `estimate` in network.toml."""

import random

import pytest

import sheetgen
from sheetgen.workflows.key import key_inputs
from sheetgen.worksheet.operations import fill
from tests.support import cases
from tests.support.instrument import gorge, polar, weir, with_errors

EVERY = 'estimate = ["scale", "constant", "refraction"]'
ERRORS = {"scale_ppm": 9, "constant_mm": -2, "refraction": 0.25}


def observed(survey, folder, shifts, noise=None):
    network = sheetgen.read_network(survey.write(folder, survey.readings(noise=noise, decimals=5)))
    rows = with_errors(survey, survey.readings(shifts, noise, decimals=5), **ERRORS)
    return network, cases.epoch_of(network, rows, folder)


@pytest.mark.parametrize(
    ("survey", "shifts", "options"),
    [
        (gorge(EVERY), {"P1": (6, -5, 4), "T2": (4, 0, -8)}, {"scheme": "classic", "calculators": 3}),
        (weir(EVERY), {"D": (6, -5), "W2": (4, 7)}, {}),
        (polar("held", settings=EVERY), {"T": (3, -2, 5)}, {"scheme": "classic", "lang": "pl"}),
    ],
)
def test_hand_work_agrees(tmp_path, survey, shifts, options):
    cases.assert_hand_work_agrees(*observed(survey, tmp_path, shifts, random.Random(3)), **options)


def test_sheet_z_gives_the_planted_shifts_and_errors(tmp_path):
    shifts = {"P1": (6, -5, 4), "T2": (4, 0, -8)}
    network, epoch = observed(gorge(EVERY), tmp_path, shifts)
    pack = cases.pack_for(network, pairs="best:1")
    solution = sheetgen.solve(network, epoch)
    assert solution.on_paper.moved == ["P1"]
    values = fill(pack.blanks.values(), key_inputs(pack, epoch, solution))
    for each in pack.results:
        planted = shifts.get(each.shift.point, (0, 0, 0))["xyh".index(each.shift.axis)]
        assert values[each.label] == pytest.approx(planted, abs=0.1)
    found = [values[cases.label_of(pack, name, "Z")] for name in ("Δs", "Δc", "Δk")]
    assert found == pytest.approx(list(ERRORS.values()), rel=0.01)


def test_the_pack_keeps_the_setting():
    folder = cases.DATA / "format-2-estimate"
    assert (folder / "pack.json").read_bytes().startswith(b'{"format":2')
    assert sheetgen.read_network(folder).estimate == ("scale", "constant")


def test_an_error_that_needs_stable_points_is_refused_for_the_sheets_and_still_solved(tmp_path):
    network, epoch = observed(polar(settings=EVERY), tmp_path, {})
    assert "the sheets cannot estimate" in cases.refusal_of(cases.pack_for, network)
    assert sheetgen.solve(network, epoch).instrument.constant_mm == pytest.approx(-2, abs=0.02)
