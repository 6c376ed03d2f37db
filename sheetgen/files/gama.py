"""A GNU Gama input file (.gkf), as a network or as an epoch."""

import re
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
from sheetgen.files.survey import Run, StatedPoint, Survey
from sheetgen.files.xml_tree import Element
from sheetgen.network.model import Epoch, Network, Observation, Point
from sheetgen.network.sets import Reading
from sheetgen.notices import Notice, observation_phrase

NAME = "GNU Gama"


def is_gama(start: str) -> bool:
    return bool(re.search(r"<(\w+:)?gama-local", start))


def _dimensions(observation: Observation) -> str:
    return observation.traits.sees.replace("y", "").replace("h", "z")


def _point(name: str, element: Element, observed: set[str], is_station: bool, test_fixed: bool) -> Point:
    roles = {element.attributes[f"role {dimension}"] for dimension in observed}
    roles = {"fixed" if test_fixed and role == "held" else role for role in roles}
    if len(roles) > 1:
        raise BadValue(
            f"point {name} has one status in plan and another in height, which is not supported",
            "Give it one fix or adj for xyz, or keep plan and levelling in two files",
        )
    x_m, y_m, h_m = (number_in(element, axis) for axis in "xyz")
    if (x_m is None) != (y_m is None):
        raise BadValue(f"point {name} has only one of x and y", "Give both, or neither")
    role = roles.pop().replace("free", "auxiliary" if is_station else "target")
    return Point(name, role, x_m, y_m, h_m, element.place)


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
    for name, element in declared.items():
        if name in observed:
            with problems.at(element.place):
                points[name] = _point(name, element, observed[name], name in stations, test_fixed)
    problems.raise_if_any()
    network = replace(document.network, points=points, observations=tuple(active))
    notes, warnings = unused_content(document)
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
    warnings += overridden_points(document) + doubtful_sense(network)
    return replace(network, notes=tuple(notes), warnings=tuple(warnings))


def gama_epoch(content: bytes, file: str, network: Network, station: str = "") -> Epoch:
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
    return Epoch(PurePath(file).stem, tuple(observations), Place(file), tuple(notes), tuple(warnings))


def gama_survey(content: bytes, file: str, station: str = "") -> Survey:
    """Each visit to a station is a run. The observations are means already."""
    network = gama_network(content, file)
    visits: dict[tuple[str, int], list[Observation]] = {}
    for each in network.observations:
        visits.setdefault(each.setup, []).append(each)
    runs = [
        Run(number, group[0].station, group[0].place, readings=tuple(Reading(each) for each in group))
        for number, group in enumerate(visits.values(), 1)
    ]
    return Survey(
        NAME,
        Place(file),
        tuple(runs),
        {p.id: StatedPoint(p.id, p.x_m, p.y_m, p.h_m, p.place) for p in network.points.values()},
        network.angles,
        network.axes,
        network.clockwise,
        network=network,
        notes=network.notes,
        warnings=network.warnings,
    )
