"""Input that is unusual and that Gama adjusts. Readings come from exact geometry."""

import pytest

import sheetgen
from sheetgen.files.export import write_gama, write_network
from tests.files.test_gama import document, read
from tests.support.cases import assert_hand_work_agrees, assert_shifts, refusal_of
from tests.support.survey import observe

AT = {"A": (0, 0, 0), "B": (0, 200, 10), "C": (200, 0, 20), "D": (200, 200, -30), "T": (90, 110, 120)}
ELEMENTS = {"slope": "s-distance", "height": "dh"}
HELD = dict.fromkeys("ABCD", 'fix="xyz"')


def network_text(statuses, sights, shifts=None, unlocated="", stdev=1, scale=1):
    """A sight is written as kind:station:target, with its own stdev after another colon."""
    at = {
        name: [
            scale * m + mm / 1000 for m, mm in zip(point, (shifts or {}).get(name, (0, 0, 0)), strict=True)
        ]
        for name, point in AT.items()
    }
    lines = []
    for name, status in statuses.items():
        place = 'x="{}" y="{}" z="{}"'.format(*(scale * m for m in AT[name])) if name not in unlocated else ""
        lines.append(f'<point id="{name}" {place} {status}/>')
    lines.append("<obs>")
    for kind, station, target, *own in (sight.split(":") for sight in sights.split()):
        value = observe({"kind": kind, "station": station, "target": target}, at)
        value = (value + 37) % 400 if kind == "direction" else value
        sigma = own[0] if own else stdev
        lines.append(
            f'<{ELEMENTS.get(kind, kind)} from="{station}" to="{target}" val="{value:.9f}" stdev="{sigma}"/>'
        )
    return document("\n".join([*lines, "</obs>"]))


def solved(folder, statuses, sights, shifts, **how):
    network = read(folder, network_text(statuses, sights, **how))
    (folder / "epoch.gkf").write_text(network_text(statuses, sights, shifts, **how))
    epoch = sheetgen.read_epoch(folder / "epoch.gkf", network)
    return network, epoch, sheetgen.solve(network, epoch)


@pytest.mark.parametrize(
    ("held", "unlocated", "sights"),
    [
        ("A", "T", "azimuth:A:T distance:A:T"),
        ("A", "T", "azimuth:T:A distance:A:T"),
        ("AC", "T", "azimuth:A:T azimuth:C:T"),
        ("AC", "T", "azimuth:A:T direction:T:A direction:T:C"),
        ("A", "TB", "azimuth:A:B distance:A:B direction:B:A direction:B:T distance:B:T"),
        ("A", "TB", "azimuth:B:T distance:B:T direction:B:A direction:B:T direction:T:A direction:T:B"),
        ("ABC", "T", "distance:A:T distance:B:T distance:T:C"),
    ],
)
def test_points_located_by_azimuths_or_by_distances_alone(tmp_path, held, unlocated, sights):
    statuses = dict.fromkeys(held, 'fix="xy"') | dict.fromkeys(unlocated, 'adj="xy"')
    network, _, solution = solved(tmp_path, statuses, sights, {"T": (3, -2, 0)}, unlocated=unlocated)
    assert network.points["T"].plan_m == pytest.approx(90 + 110j, abs=0.001)
    assert not network.north_at
    assert_shifts(solution, {"T": (3, -2)}, 0.001)


def test_a_round_closed_on_its_first_target(tmp_path):
    points = (
        '<point id="A" x="0" y="0" fix="xy"/><point id="B" x="100" y="0" fix="xy"/><point id="T" adj="xy"/>'
    )
    body = """<obs from="A"><direction to="B" val="399.9999" stdev="3"/>
    <direction to="T" val="100" stdev="3"/>
    <direction to="B" val="0.0024" stdev="4"/><distance to="T" val="50" stdev="1"/></obs>"""
    closed = read(tmp_path, document(points + body)).observations[0]
    assert (closed.value % 400, closed.sigma) == pytest.approx((0.0008, 2.4))
    assert "from line 4 of the same <obs>" in refusal_of(
        read, tmp_path, document(points + body.replace("0.0024", "5"))
    )


def test_slope_distances_from_held_points(tmp_path):
    sights = "slope:A:T slope:B:T slope:C:T slope:D:T"
    network, epoch, solution = solved(tmp_path, HELD | {"T": 'adj="xyz"'}, sights, {"T": (3, -2, 4)})
    assert_shifts(solution, {"T": (3, -2, 4)}, 0.001, "xyh")
    assert_hand_work_agrees(network, epoch)
    loose = network_text(dict.fromkeys(AT, 'adj="XYZ"'), sights)
    assert "free to tip over" in refusal_of(read, tmp_path, loose)


@pytest.mark.parametrize(
    ("first", "second", "shift"),
    [
        ('fix="xyz"', 'fix="xy" adj="z"', {"h": -5}),
        ('fix="xy" adj="Z"', 'fix="xy" adj="z"', {"h": -5}),
        ('fix="xyz"', 'fix="z" adj="xy"', {"x": 2, "y": 1}),
    ],
)
def test_a_point_held_only_in_plan_or_in_height(tmp_path, first, second, shift):
    statuses = {"A": first, "B": second, "C": 'fix="xy"', "T": 'adj="xyz"'}
    sights = (
        "distance:A:B distance:C:B distance:A:T distance:B:T distance:C:T height:A:B height:B:T height:A:T"
    )
    shifts = {"B": [shift.get(axis, 0) for axis in "xyh"], "T": (3, -2, 4)}
    network, epoch, solution = solved(tmp_path, statuses, sights, shifts)
    assert solution.points["B"].shift_mm == pytest.approx(shift, abs=0.001)
    assert solution.points["T"].shift_mm == pytest.approx({"x": 3, "y": -2, "h": 4}, abs=0.001)
    assert epoch.warnings == ()
    assert_hand_work_agrees(network, epoch)
    write_gama(tmp_path / "again.gkf", network)
    assert sheetgen.read_network(tmp_path / "again.gkf").points == network.points
    write_network(tmp_path / "tables", network)
    assert sheetgen.read_network(tmp_path / "tables").points == network.points


def test_a_point_constrained_only_in_plan_is_a_warning(tmp_path):
    text = network_text({"A": 'fix="xyz"', "B": 'adj="XYz"'}, "distance:A:B height:A:B")
    assert [each.code for each in read(tmp_path, text).warnings] == ["gama_half_constrained"]


def test_the_ellipsoid_is_named_as_unused(tmp_path):
    text = network_text({"A": 'fix="z"', "B": 'adj="z"'}, "height:A:B")
    text = text.replace("<points-", '<parameters latitude="50" ellipsoid="wgs84"/><points-', 1)
    assert "not used: latitude, ellipsoid" in read(tmp_path, text).notes[0]


@pytest.mark.parametrize(
    ("last", "how"),
    [("", {"stdev": 5000}), (":1e6", {}), (":1e20", {}), ("", {"stdev": 30, "scale": 300})],
    ids=["all coarse", "one coarse", "one weightless", "sides of 40 km"],
)
def test_very_large_standard_deviations(tmp_path, last, how):
    sights = f"azimuth:A:T azimuth:B:T azimuth:C:T{last}"
    if how.get("scale") is None:
        sights = sights.replace("azimuth", "distance")
    network, _, solution = solved(tmp_path, HELD | {"T": 'adj="xy"'}, sights, {"T": (3, -2, 0)}, **how)
    assert_shifts(solution, {"T": (3, -2)}, 0.01)
    sheetgen.analyse(network)
