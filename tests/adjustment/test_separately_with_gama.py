"""Separate adjustments against GNU Gama's published results."""

from xml.etree import ElementTree

import pytest

import sheetgen
from sheetgen.adjustment.separate import misclosures
from tests.support.cases import OUTSIDE, needs_outside

TWO_EPOCHS = OUTSIDE / "gama-two-epochs"
METRO = [TWO_EPOCHS / f"2020-barta-phase_{phase}-1TK.gkf" for phase in "01"]
pytestmark = needs_outside


def solved(initial, current):
    network = sheetgen.read_network(initial)
    return sheetgen.solve(network, sheetgen.read_epoch(current, network, separately=True), separately=True)


def largest_gap_mm(adjusted, path):
    """Between our coordinates and those in Gama's result for this input."""
    points = ElementTree.parse(path.with_suffix(".xml")).findall(".//{*}adjusted/{*}point")
    gaps_m = [
        adjusted.coordinates[point[0].text][each.tag[-1].lower().replace("z", "h")] - float(each.text)
        for point in points
        for each in point[1:]
    ]
    return 1000 * max(map(abs, gaps_m))


def test_adjusted_coordinates_are_gamas():
    paths = sorted((OUTSIDE / "gama").glob("*.gkf"))
    assert len(paths) == 10
    for path in paths:
        both = solved(path, path).separately
        assert largest_gap_mm(both.initial, path) < 0.05, path.name
        assert largest_gap_mm(both.current, path) < 0.05, path.name


def test_shifts_are_gamas_where_the_plans_differ():
    solution = solved(TWO_EPOCHS / "data-1.gkf", TWO_EPOCHS / "data-2.gkf")
    text = (TWO_EPOCHS / "data-1-2.txt").read_text()
    rows = [line.split() for line in text.splitlines() if line and line[0] != "#"][:7]
    assert {name: [point.shift_mm[axis] for axis in "xy"] for name, point in solution.points.items()} == {
        row[0]: pytest.approx([1000 * float(metres) for metres in row[4:6]], abs=0.01) for row in rows
    }


def test_the_metro_pair_solves():
    solution = solved(*METRO)
    assert solution.separately.free_stations == ["4901", "4902"]
    assert len(solution.points) == 18
    assert solution.separately.initial.redundancy == 47
    # Gama leaves out curvature and refraction, which come to 0.18 mm on the longest sight of 51 m.
    assert largest_gap_mm(solution.separately.initial, METRO[0]) < 0.18


def test_the_metros_first_phase_is_gamas_on_a_flat_earth(monkeypatch):
    monkeypatch.setattr(misclosures, "REFRACTION", 1.0)
    initial = solved(*METRO).separately.initial
    assert largest_gap_mm(initial, METRO[0]) < 0.05
    assert initial.m0 / 3 == pytest.approx(1.0132639, abs=1e-3)
