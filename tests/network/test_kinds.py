"""A kind is one object: a toy kind goes through the whole loop, and each real one agrees with geometry."""

import math
from dataclasses import replace

import numpy as np
import pytest

import sheetgen
from sheetgen.adjustment.chain import adjust
from sheetgen.adjustment.equations import Sort, Unknown, build_equations
from sheetgen.network.differences import compare
from sheetgen.network.kinds import KINDS, Gradient, Kind, register
from sheetgen.network.model import Network, Observation, Point
from sheetgen.network.sights import sight_m
from tests.support.pdf import read_pages
from tests.support.survey import Survey, read_csv, sights, write_csv

POINTS = {
    "A": (0.0, 0.0, 10.0, "fixed"),
    "B": (20.0, 210.0, 25.0, "fixed"),
    "C": (190.0, 230.0, 5.0, "fixed"),
    "D": (220.0, -10.0, 40.0, "fixed"),
    "T": (120.0, 90.0, 60.0, "target"),
}
PILLARS = "ABCD"
SHIFT_MM = (3.0, -4.0)


class Excess(Kind):
    """How much farther from the station the target is than the backsight."""

    name = "excess"
    aliases = ("range_difference",)
    symbol = "e"
    quantity = "length"
    sees = "xy"
    fixes = ("scale",)
    needs_backsight = True

    def legs(self, network, observation):
        fore = sight_m(network, observation.station, observation.target)
        back = sight_m(network, observation.station, observation.backsight)
        return [
            Gradient(observation.station, observation.target, fore / abs(fore)),
            Gradient(observation.station, observation.backsight, -back / abs(back)),
        ]

    def computed_value(self, network, observation):
        fore = sight_m(network, observation.station, observation.target)
        back = sight_m(network, observation.station, observation.backsight)
        return abs(fore) - abs(back)


@pytest.fixture
def toy_kind():
    register(Excess())
    yield
    del KINDS["excess"]


def toy_readings(shift_mm=(0.0, 0.0)):
    """Directions between the pillars. Only the toy kind gives the scale, and only it sees the target."""
    at = {name: point[:2] for name, point in POINTS.items()}
    at["T"] = [metres + mm / 1000 for metres, mm in zip(at["T"], shift_mm, strict=True)]
    return Survey(POINTS, sights("direction", PILLARS, PILLARS), {}).readings() + [
        {
            "kind": "Range difference",
            "station": station,
            "target": target,
            "backsight": back,
            "value": f"{math.dist(at[station], at[target]) - math.dist(at[station], at[back]):.6f}",
        }
        for station, back, far in ("ABC", "BCD", "CDA", "DAB")
        for target in (far, "T")
    ]


@pytest.fixture
def toy_survey(toy_kind, tmp_path):
    folder = Survey(POINTS, [], {"direction": 2.0, "excess": 0.3}).write(tmp_path / "net", toy_readings())
    network = sheetgen.read_network(folder)
    return network, sheetgen.read_epoch(write_csv(tmp_path / "epoch.csv", toy_readings(SHIFT_MM)), network)


def test_a_toy_kind_is_read_analysed_and_solved(toy_survey):
    network, epoch = toy_survey
    assert adjust(network).datum.names == ["x", "y", "rotation"]
    rows = [each for each in sheetgen.analyse(network).to_json()["observations"] if each["kind"] == "excess"]
    assert [(each["unit"], each["sigma"]) for each in rows] == [("mm", pytest.approx(0.3 * 2**0.5))] * 8
    target = sheetgen.solve(network, epoch).to_json()["points"]["T"]
    assert (target["dx"], target["dy"]) == pytest.approx(SHIFT_MM, abs=0.002)


@pytest.mark.parametrize(("scheme", "lang"), [("classic", "en"), ("compact", "pl")])
def test_a_toy_kind_gets_sheets_a_key_and_a_check(toy_survey, tmp_path, scheme, lang):
    network, epoch = toy_survey
    sheetgen.prepare(network, tmp_path / "pack", scheme=scheme, lang=lang, pairs="best:1")
    assert any(
        "(e) excess" in page.text for pdf in (tmp_path / "pack").glob("*.pdf") for page in read_pages(pdf)
    )
    pack = sheetgen.read_pack(tmp_path / "pack")
    key = tmp_path / "key.csv"
    sheetgen.write_key(key, pack, epoch, sheetgen.solve(network, epoch))
    assert sheetgen.check(pack, key).wrong == []

    cells = {row["cell"]: row["value"] for row in read_csv(key)}
    for axis, planted_mm in zip("xy", SHIFT_MM, strict=True):
        labels = [
            label for label in cells if label in pack.blanks and pack.blanks[label].name == f"d{axis} T"
        ]
        assert labels
        assert [float(cells[label]) for label in labels] == pytest.approx(
            [planted_mm] * len(labels), abs=0.05
        )
    cells[labels[0]] = str(float(cells[labels[0]]) + 1)
    slipped = write_csv(
        tmp_path / "slip.csv", [{"cell": cell, "value": value} for cell, value in cells.items()]
    )
    assert sheetgen.check(pack, slipped).to_json()["wrong"][0]["cell"] == labels[0]


def test_a_toy_kinds_baseline_is_held_against_the_coordinates(toy_kind, tmp_path):
    rows = toy_readings()
    rows[-1]["value"] = float(rows[-1]["value"]) + 20
    folder = Survey(POINTS, [], {"direction": 2.0, "excess": 0.3}).write(tmp_path, rows)
    with pytest.raises(sheetgen.InputError, match=r"excess D–A: T is 20\.000 m from what the coordinates"):
        sheetgen.read_network(folder)


def test_a_kind_cannot_be_made_without_its_equation_or_its_datum():
    class WithoutEquation(Kind):
        name, quantity, sees, fixes = "toy", "length", "h", ()

    class WithoutDatum(Kind):
        name, quantity, sees = "toy", "length", "h"
        legs = Excess.legs

    with pytest.raises(TypeError, match="legs"):
        WithoutEquation()
    with pytest.raises(TypeError, match="does not give fixes"):
        WithoutDatum()


def test_an_unknown_kind_is_an_error():
    with pytest.raises(sheetgen.InputError, match="'excess' is not a kind"):
        Observation("excess", "A", "B")


@pytest.mark.parametrize("taken", [{"name": "slope"}, {"aliases": ("hz",)}, {"symbol": "d"}])
def test_a_kind_cannot_take_the_name_or_symbol_of_another(taken):
    with pytest.raises(ValueError, match="already stands for"):
        register(type("Clashing", (Excess,), taken)())


def network_of(name):
    """One observation of the kind. M lies on the line from A to B."""
    points = {
        "A": (0.0, 0.0, 10.0),
        "B": (60.0, 80.0, 30.0),
        "M": (24.0, 32.0, 18.0),
        "T": (70.0, -20.0, 45.0),
    }
    kind = KINDS[name]
    observation = Observation(
        name, "A", "M" if kind.is_alignment else "T", "B" if kind.needs_backsight else ""
    )
    located = {point: Point(point, "fixed", *position) for point, position in points.items()}
    return Network("one", points=located, observations=(observation,))


def test_an_equation_may_not_have_a_component_that_its_kind_does_not_see(toy_kind):
    KINDS["excess"].sees = "h"
    with pytest.raises(ValueError, match="a component that `sees` omits"):
        build_equations(network_of("excess"))


MOTIONS = {
    "rotation": lambda point: {"x": -point.y_m, "y": point.x_m},
    "scale": lambda point: {"x": point.x_m, "y": point.y_m, "h": point.h_m},
    "tilt": lambda point: {"h": point.x_m},
}


@pytest.mark.parametrize(
    "name", [name for name, kind in KINDS.items() if kind.is_horizontal or kind.is_offset]
)
def test_a_kind_fixes_just_the_motions_that_change_its_reading(name):
    network = network_of(name)
    (observation,) = network.observations
    changed = set()
    for motion, shift_of in MOTIONS.items():
        change = 0.0
        for start, end, plan, up in observation.traits.legs(network, observation):
            for point, sign in ((end, 1), (start, -1)):
                shift = {"x": 0.0, "y": 0.0, "h": 0.0} | shift_of(network.points[point])
                change += sign * (plan.real * shift["x"] + plan.imag * shift["y"] + up * shift["h"])
        if abs(change) > 1e-6:
            changed.add(motion)
    absorbed = {"rotation"} if observation.traits.has_orientation else set()
    assert changed - absorbed == set(observation.traits.fixes)


SCALE_PPM = 8.0
SIGMA = {"direction": 2.0, "distance": 0.5, "slope": 0.5, "zenith": 3.0, "height": 0.2}


def with_planted_scale(tmp_path, kinds, shift_mm, held=""):
    points = {name: (*point[:3], "held" if name in held else point[3]) for name, point in POINTS.items()}
    survey = Survey(points, sights(kinds, PILLARS, POINTS), SIGMA)
    network = sheetgen.read_network(survey.write(tmp_path))
    rows = survey.readings({"T": shift_mm})
    for row in rows:
        if row["kind"] in ("distance", "slope"):
            row["value"] = f"{float(row['value']) * (1 + SCALE_PPM * 1e-6):.9f}"
    differences = compare(
        network, sheetgen.read_epoch(write_csv(tmp_path / "e.csv", rows), network)
    ).differences
    return network, np.array([differences[each.number] for each in network.observations])


@pytest.mark.parametrize("simultaneous", [False, True])
@pytest.mark.parametrize(
    ("kinds", "held", "gained"),
    [
        ("direction distance", "", ["scale"]),
        ("distance", "", ["scale"]),
        ("direction slope zenith", "", ["scale"]),
        ("direction distance", "A", ["scale"]),
        ("direction distance", "AC", []),
        ("direction slope zenith height", "", []),
    ],
)
def test_a_planted_scale_is_recovered_and_the_datum_gains_its_defect(
    tmp_path, kinds, held, gained, simultaneous
):
    shift_mm = (*SHIFT_MM, 2.0) if "zenith" in kinds else SHIFT_MM
    network, differences = with_planted_scale(tmp_path, kinds, shift_mm, held)
    plain = adjust(network, simultaneous)
    adjustment = adjust(network, simultaneous, estimate=["scale"])
    assert adjustment.datum.names == plain.datum.names + gained
    assert adjustment.equations.design @ adjustment.datum.motions == pytest.approx(0, abs=1e-9)

    found = dict(zip(adjustment.equations.unknowns, adjustment.transfer @ differences, strict=True))
    planted = {Unknown("T", axis): mm for axis, mm in zip("xyh", shift_mm, strict=False)}
    planted[Unknown.of_epoch("scale")] = SCALE_PPM
    for unknown, value in found.items():
        if unknown.sort is not Sort.SETUP:
            assert value == pytest.approx(planted.get(unknown, 0.0), abs=0.002), unknown
    assert planted.keys() <= found.keys()
    # Without the unknown, the scale passes for a movement of the pillars.
    assert np.abs((plain.transfer @ differences)[plain.equations.columns_of("B", "D")]).max() > 0.5


def test_each_unknown_has_its_sort(tmp_path):
    network, _ = with_planted_scale(tmp_path, "direction distance", SHIFT_MM)
    sorts = {str(each): each.sort for each in build_equations(network, ["scale"]).unknowns}
    assert (sorts["dx A"], sorts["dω A"], sorts["Δs"]) == (Sort.SHIFT, Sort.SETUP, Sort.EPOCH)
    directions = replace(network, observations=network.observations[:4])
    assert Unknown.of_epoch("scale") not in build_equations(directions, ["scale"]).column
    with pytest.raises(ValueError, match="'colour' is not an unknown of an epoch"):
        build_equations(network, ["colour"])
