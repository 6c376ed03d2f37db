"""A GNU Gama input file (.gkf), as a network or as an epoch."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

from sheetgen.errors import BadValue, Place
from sheetgen.files.gama_document import Document, number_in
from sheetgen.files.gama_unused import (
    doubtful_sense,
    epoch_point_warnings,
    overridden_points,
    unused_content,
)
from sheetgen.files.runs import visits_as_runs, visits_left_out
from sheetgen.files.survey import StatedPoint, Survey
from sheetgen.files.xml_tree import Element
from sheetgen.network.model import Epoch, Network, Observation, Point
from sheetgen.network.sets import Reading
from sheetgen.notices import Notice, observation_phrase

NAME = "GNU Gama"


def is_gama(start: str) -> bool:
    return bool(re.search(r"<(\w+:)?gama-local", start))


def _dimensions(observation: Observation) -> str:
    return observation.traits.sees.replace("y", "").replace("h", "z")


def _statuses(element: Element, observed: set[str], test_fixed: bool) -> dict[str, str]:
    """Held, fixed or free, for each of the dimensions x and z that is observed."""
    given = {dimension: element.attributes[f"role {dimension}"] for dimension in observed}
    return {key: "fixed" if test_fixed and status == "held" else status for key, status in given.items()}


def _point(name: str, element: Element, statuses: dict[str, str], is_station: bool) -> Point:
    x_m, y_m, h_m = (number_in(element, axis) for axis in "xyz")
    if (x_m is None) != (y_m is None):
        raise BadValue(f"point {name} has only one of x and y", "Give both, or neither")
    held_axes = "".join({"x": "xy", "z": "h"}[key] for key, status in statuses.items() if status == "held")
    if set(statuses.values()) == {"held"}:
        return Point(name, "held", x_m, y_m, h_m, element.place)
    # What holds the datum belongs to the first order, and a target does not.
    free_role = "auxiliary" if is_station or held_axes else "target"
    role = "fixed" if "fixed" in statuses.values() else free_role
    return Point(name, role, x_m, y_m, h_m, element.place, held_axes=held_axes)


def gama_network(content: bytes, file: str, test_fixed: bool = False) -> Network:
    """`fix` points are held, or with `test_fixed` tested every epoch, as upper-case `adj` points are."""
    document = Document(content, file)
    declared = document.declared_points()
    problems = document.problems
    observed: dict[str, set[str]] = {}
    active: list[Observation] = []
    passive: list[Observation] = []
    strangers = set()
    for each in document.observations:
        unknown = {
            point
            for point in each.named_points
            for dimension in _dimensions(each)
            if point not in declared or f"role {dimension}" not in declared[point].attributes
        }
        strangers |= unknown
        (passive if unknown else active).append(each)
        for point in () if unknown else each.named_points:
            observed.setdefault(point, set()).update(_dimensions(each))
        if each.sigma is None and not unknown:
            problems.add(
                each.place, f"{each} has no stdev", "Add stdev, dist, or a default in <points-observations>"
            )
    stations = {each.station for each in active if each.traits.has_orientation}
    points = {}
    half_constrained = []
    for name, element in declared.items():
        if name in observed:
            with problems.at(element.place):
                statuses = _statuses(element, observed[name], test_fixed)
                points[name] = _point(name, element, statuses, name in stations)
                if set(statuses.values()) == {"fixed", "free"}:
                    half_constrained.append(name)
    problems.raise_if_any()
    network = replace(
        document.network,
        points=points,
        observations=tuple(active),
        allows_coarse_points=True,
        exact_marks=True,
        origin="gama",
    )
    notes, warnings = unused_content(document)
    if half_constrained:
        warnings.append(Notice("warning.gama_half_constrained", file=file, points=half_constrained))
    if passive:
        warnings.append(
            Notice(
                "warning.gama_undeclared_points",
                file=file,
                points=sorted(strangers),
                count=len(passive),
                observations=[observation_phrase(each.kind, each.sight) for each in passive],
            )
        )
    if unseen := [name for name in declared if name not in observed]:
        notes.append(Notice("note.gama_unreached", file=file, points=unseen))
    for dimension, note in (("x", "note.gama_unreached_in_plan"), ("z", "note.gama_unreached_in_height")):
        if idle := [
            name
            for name in points
            if dimension not in observed[name]
            and declared[name].attributes.get(f"role {dimension}", "held") != "held"
        ]:
            notes.append(Notice(note, file=file, points=idle))
    doubts = doubtful_sense(network)
    warnings += overridden_points(document) + doubts
    return replace(network, sense_in_doubt=bool(doubts), notes=tuple(notes), warnings=tuple(warnings))


def gama_epoch(
    content: bytes, file: str, network: Network, station: str = "", leave_out: Sequence[str] = ()
) -> Epoch:
    """Only the observations count. The file's own points are merely compared with the network's."""
    document = Document(content, file, network.angles)
    observations = document.observations
    if document.network.clockwise != network.clockwise:
        observations = [
            replace(each, value=-(each.value or 0.0)) if each.traits.is_bearing else each
            for each in observations
        ]
    notes, warnings = unused_content(document)
    warnings += epoch_point_warnings(document, network)
    kept, on_request = visits_left_out([Reading(each) for each in observations], leave_out, Place(file))
    means = tuple(each.observation for each in kept)
    return Epoch(PurePath(file).stem, means, Place(file), tuple(notes), (*on_request, *warnings))


def gama_survey(content: bytes, file: str, station: str = "") -> Survey:
    """Each visit to a station is a run. The observations are means already."""
    network = gama_network(content, file)
    return Survey(
        NAME,
        Place(file),
        visits_as_runs(map(Reading, network.observations)),
        {p.id: StatedPoint(p.id, p.x_m, p.y_m, p.h_m, p.place) for p in network.points.values()},
        network.angles,
        network.axes,
        network.clockwise,
        network=network,
        notes=network.notes,
        warnings=network.warnings,
    )
