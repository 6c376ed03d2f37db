"""What a Gama file holds that plays no part, and what it leaves in doubt."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

from sheetgen.errors import BadValue, listing
from sheetgen.files.gama_document import Document, number_in
from sheetgen.files.text import printable
from sheetgen.files.xml_tree import Element
from sheetgen.network.geometry import azimuth_rad
from sheetgen.network.kinds import SLOPING
from sheetgen.network.model import Network
from sheetgen.notation import wrap

TURNED_KINDS = ("direction", "angle", "azimuth")
# Rough coordinates give an angle to a few hundredths of a radian, so a mirror image must be further out.
CLEAR_MIRROR_RAD = 0.2
# Coordinates are commonly written to a tenth of a millimetre.
SAME_COORDINATE_M = 5e-5
_STEER_GAMA = frozenset(
    {
        *("epoch", "conf-pr", "tol-abs", "sigma-act", "algorithm", "cov-band", "language", "encoding"),
        *("update-constrained-coordinates", "angular", "orientation", "extern"),
    }
)


def _elements(element: Element) -> Iterator[Element]:
    yield element
    for child in element.children:
        yield from _elements(child)


def unused_content(document: Document) -> tuple[list[str], list[str]]:
    """Notes and warnings on attributes and text that no observation takes up."""
    file = document.network.place.file
    settings: dict[str, None] = {}
    warnings = []
    for element in _elements(document.root):
        for name in element.attributes:
            if ":" in name:
                warnings.append(
                    f"{element.place}: the attribute {name} of <{element.name}> is not used. "
                    "If it is one of Gama's, remove its prefix."
                )
            elif name in _STEER_GAMA or (element.name, name) == ("parameters", "angles"):
                settings[name] = None
            elif name == "dist" and "stdev" in element.attributes:
                settings["dist beside a stdev"] = None
            elif name in ("bs_dh", "fs_dh") and element.attributes[name].strip("0."):
                settings[name] = None
        text = printable("".join(element.text))
        if text and element.name != "description":
            warnings.append(
                f"{element.place}: the text '{text[:60]}' inside <{element.name}> is not used. "
                "If it is an observation or a point, restore its '<'."
            )
    notes = [f"{file}: these attributes are not used: {listing(settings)}."] if settings else []
    raised = [
        each
        for each in document.observations
        if each.kind not in SLOPING and (each.instrument_height_m or each.target_height_m)
    ]
    if levelled := [each for each in raised if each.kind == "height"]:
        warnings.append(
            f"{levelled[0].place}: from_dh is not applied to {listing(map(str, levelled), 8)}. "
            "A dh must run from mark to mark."
        )
    if in_plan := [each for each in raised if each.kind != "height"]:
        notes.append(f"{file}: from_dh and to_dh do not bear on {listing(map(str, in_plan), 4)}.")
    return notes, warnings


def overridden_points(document: Document) -> list[str]:
    """A warning for each <point> that contradicts an earlier one."""
    said: dict[tuple[str, str], object] = {}
    warnings = []
    for element in (each for each in _elements(document.root) if each.name == "point"):
        name = element.attributes.get("id", "")
        facts: dict[str, object] = {
            axis: element.attributes[axis] for axis in "xyz" if axis in element.attributes
        }
        for status in ("adj", "fix"):
            for letter in element.attributes.get(status, "").lower().replace("y", ""):
                facts["status in plan" if letter == "x" else "status in height"] = status
        if changed := [key for key, value in facts.items() if said.get((name, key), value) != value]:
            warnings.append(
                f"{element.place}: this <point> replaces the earlier {listing(changed)} of {printable(name)}."
            )
        said.update(((name, key), value) for key, value in facts.items())
    return warnings


def _read_and_computed_rad(network: Network) -> Iterator[tuple[float, float]]:
    """Each angle that lies between points with coordinates, as read and as the coordinates give it."""
    known = [
        each
        for each in network.observations
        if each.kind in TURNED_KINDS and all(network.points[name].located for name in each.named_points)
    ]
    directions: dict[tuple[str, int], list[tuple[float, float]]] = {}
    for each in known:
        read_rad = network.angle_units.radians(each.value or 0.0)
        computed_rad = azimuth_rad(network, each.station, each.target)
        if each.kind == "direction":
            directions.setdefault(each.setup, []).append((read_rad, computed_rad))
        elif each.kind == "angle":
            yield read_rad, computed_rad - azimuth_rad(network, each.station, each.backsight)
        else:
            yield read_rad, computed_rad
    for rays in directions.values():
        for first, second in combinations(rays, 2):
            yield second[0] - first[0], second[1] - first[1]


def doubtful_sense(network: Network) -> list[str]:
    """Gama 1.9 called clockwise readings right-handed, and later versions call them left-handed."""
    if network.clockwise or network.kinds.isdisjoint(TURNED_KINDS):
        return []
    if any(
        abs(wrap(read + computed, math.tau)) > abs(wrap(read - computed, math.tau)) + CLEAR_MIRROR_RAD
        for read, computed in _read_and_computed_rad(network)
    ):
        return []
    return [
        f'{network.place.file}: angles="right-handed" is read as anticlockwise, and no three points with '
        "coordinates confirm that. Gama 1.9 wrote it for clockwise readings, and then the network and its "
        'shifts come out mirrored. If the circle reads clockwise, write angles="left-handed" in every file.'
    ]


def epoch_point_warnings(document: Document, network: Network) -> list[str]:
    """Where an epoch's <point> elements would make Gama adjust it otherwise than the network."""
    moved, recast = [], []
    for name, element in document.declared_points().items():
        point = network.points.get(name)
        if point is None:
            continue
        roles = {value for key, value in element.attributes.items() if key.startswith("role ")}
        # With --test-fixed, the network's fixed points are the file's held ones.
        expected = {"held": {"held"}, "fixed": {"held", "fixed", "free"}}.get(point.role, {"fixed", "free"})
        if not roles & expected:
            recast.append(name)
        elif "held" in roles:
            # An epoch is not refused for coordinates that it does not need.
            with suppress(BadValue):
                if _gap_m(document, element, network, name) > SAME_COORDINATE_M:
                    moved.append(name)
    file, warnings = document.network.place.file, []
    if moved:
        warnings.append(
            f"{file}: the fix points {listing(moved)} have other coordinates than in the network. "
            "An epoch's coordinates are not used, so no such change is passed on to the shifts."
        )
    if recast:
        warnings.append(
            f"{file}: {listing(recast)}: fix or adj is not as in the network. The network's is used, and "
            "so are the observations to them: leave any out with --exclude."
        )
    return warnings


def _gap_m(document: Document, element: Element, network: Network, name: str) -> float:
    """How far the epoch's coordinates of a point lie from the network's."""
    point, gap_m = network.points[name], 0.0
    x_m, y_m, h_m = (number_in(element, axis) for axis in "xyz")
    if x_m is not None and y_m is not None and point.located and element.attributes.get("role x") == "held":
        gap_m = abs(document.network.on_map(complex(x_m, y_m)) - network.on_map(point.plan_m))
    if h_m is not None and point.h_m is not None and element.attributes.get("role z") == "held":
        gap_m = max(gap_m, abs(h_m - point.h_m))
    return gap_m
