"""What a Gama file holds that plays no part, and what it leaves in doubt."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

from sheetgen.errors import BadValue
from sheetgen.files.gama_document import Document, number_in
from sheetgen.files.xml_tree import Element
from sheetgen.network.model import Network
from sheetgen.network.sights import azimuth_rad
from sheetgen.notation import wrap
from sheetgen.notices import Notice, observation_phrase, place_phrase
from sheetgen.storage.text import printable

# Rough coordinates give an angle to a few hundredths of a radian, so a mirror image must be further out.
CLEAR_MIRROR_RAD = 0.2
# Coordinates are commonly written to a tenth of a millimetre.
SAME_COORDINATE_M = 5e-5
_STEER_GAMA = frozenset(
    {
        *("epoch", "conf-pr", "tol-abs", "sigma-act", "algorithm", "cov-band", "language", "encoding"),
        *("update-constrained-coordinates", "angular", "orientation", "extern", "latitude", "ellipsoid"),
    }
)


def _elements(element: Element) -> Iterator[Element]:
    yield element
    for child in element.children:
        yield from _elements(child)


def unused_content(document: Document) -> tuple[list[Notice], list[Notice]]:
    """Notes and warnings on attributes and text that no observation takes up."""
    file = document.network.place.file
    settings: dict[str, None] = {}
    warnings = []
    for element in _elements(document.root):
        for name in element.attributes:
            if ":" in name:
                warnings.append(
                    Notice(
                        "warning.gama_prefixed_attribute",
                        place=place_phrase(*element.place),
                        attribute=name,
                        element=element.name,
                    )
                )
            elif name in _STEER_GAMA or (element.name, name) == ("parameters", "angles"):
                settings[name] = None
            elif name == "dist" and "stdev" in element.attributes:
                settings[Notice("phrase.dist_beside_stdev")] = None
            elif name in ("bs_dh", "fs_dh") and element.attributes[name].strip("0."):
                settings[name] = None
        text = printable("".join(element.text))
        if text and element.name != "description":
            warnings.append(
                Notice(
                    "warning.gama_stray_text",
                    place=place_phrase(*element.place),
                    text=text[:60],
                    element=element.name,
                )
            )
    notes = [Notice("note.gama_unused_attributes", file=file, attributes=list(settings))] if settings else []
    if repeated := [observation_phrase(each.kind, each.sight) for each in document.repeated_directions]:
        notes.append(Notice("note.gama_repeated_directions", file=file, observations=repeated))
    raised = [
        each
        for each in document.observations
        if not each.traits.is_sloping and (each.instrument_height_m or each.target_height_m)
    ]
    if levelled := [each for each in raised if each.traits.is_levelled]:
        warnings.append(
            Notice(
                "warning.gama_raised_levelling",
                place=place_phrase(*levelled[0].place),
                observations=[observation_phrase(each.kind, each.sight) for each in levelled],
            )
        )
    if in_plan := [each for each in raised if not each.traits.is_levelled]:
        notes.append(
            Notice(
                "note.gama_heights_in_plan",
                file=file,
                observations=[observation_phrase(each.kind, each.sight) for each in in_plan],
            )
        )
    return notes, warnings


def overridden_points(document: Document) -> list[Notice]:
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
                facts["status_in_plan" if letter == "x" else "status_in_height"] = status
        if changed := [key for key, value in facts.items() if said.get((name, key), value) != value]:
            warnings.append(
                Notice(
                    "warning.gama_point_replaced",
                    place=place_phrase(*element.place),
                    facts=[Notice("phrase.gama_fact", fact=fact) for fact in changed],
                    point=printable(name),
                )
            )
        said.update(((name, key), value) for key, value in facts.items())
    return warnings


def _read_and_computed_rad(network: Network) -> Iterator[tuple[float, float]]:
    """Each angle that lies between points with coordinates, as read and as the coordinates give it."""
    known = [
        each
        for each in network.observations
        if each.traits.is_bearing and all(network.points[name].located for name in each.named_points)
    ]
    directions: dict[tuple[str, int], list[tuple[float, float]]] = {}
    for each in known:
        read_rad = network.angle_units.radians(each.value or 0.0)
        computed_rad = azimuth_rad(network, each.station, each.target)
        if each.traits.has_orientation:
            directions.setdefault(each.setup, []).append((read_rad, computed_rad))
        elif each.traits.needs_backsight:
            yield read_rad, computed_rad - azimuth_rad(network, each.station, each.backsight)
        else:
            yield read_rad, computed_rad
    for rays in directions.values():
        for first, second in combinations(rays, 2):
            yield second[0] - first[0], second[1] - first[1]


def doubtful_sense(network: Network) -> list[Notice]:
    """Gama 1.9 called clockwise readings right-handed, and later versions call them left-handed."""
    if network.clockwise or not any(kind.is_bearing for kind in network.traits):
        return []
    if any(
        abs(wrap(read + computed, math.tau)) > abs(wrap(read - computed, math.tau)) + CLEAR_MIRROR_RAD
        for read, computed in _read_and_computed_rad(network)
    ):
        return []
    return [Notice("warning.gama_doubtful_sense", file=network.place.file)]


def with_inherited_doubt(network: Network) -> Network:
    """A folder or pack has coordinates computed in the doubtful sense, so they cannot confirm it."""
    if not network.sense_in_doubt:
        return network
    doubt = Notice("warning.gama_doubtful_sense", file=Notice("phrase.original_gama_file"))
    warning = Notice("phrase.hinted", notice=doubt, hint=Notice("phrase.settle_the_sense"))
    return replace(network, warnings=(*network.warnings, warning))


def epoch_point_warnings(document: Document, network: Network) -> list[Notice]:
    """Where an epoch's <point> elements would make Gama adjust it otherwise than the network."""
    moved = []
    recast = []
    for name, element in document.declared_points().items():
        point = network.points.get(name)
        if point is None:
            continue
        roles = {value for key, value in element.attributes.items() if key.startswith("role ")}
        # With --test-fixed, the network's fixed points are the file's held ones.
        expected = {"held": {"held"}, "fixed": {"held", "fixed", "free"}}.get(point.role, {"fixed", "free"})
        if point.held_axes:
            expected |= {"held"}
        if not roles & expected:
            recast.append(name)
        elif "held" in roles:
            # An epoch is not refused for coordinates that it does not need.
            with suppress(BadValue):
                if _gap_m(document, element, network, name) > SAME_COORDINATE_M:
                    moved.append(name)
    file = document.network.place.file
    warnings = []
    if moved:
        warnings.append(Notice("warning.gama_other_coordinates", file=file, points=moved, count=len(moved)))
    if recast:
        warnings.append(Notice("warning.gama_other_status", file=file, points=recast))
    return warnings


def _gap_m(document: Document, element: Element, network: Network, name: str) -> float:
    """How far the epoch's coordinates of a point lie from the network's."""
    point = network.points[name]
    gap_m = 0.0
    x_m, y_m, h_m = (number_in(element, axis) for axis in "xyz")
    if x_m is not None and y_m is not None and point.located and element.attributes.get("role x") == "held":
        gap_m = abs(document.network.on_map(complex(x_m, y_m)) - network.on_map(point.plan_m))
    if h_m is not None and point.h_m is not None and element.attributes.get("role z") == "held":
        gap_m = max(gap_m, abs(h_m - point.h_m))
    return gap_m
