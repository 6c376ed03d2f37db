"""An instrument's file of coordinates, in place of the table of points."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from sheetgen import limits
from sheetgen.errors import Place, Problems, did_you_mean, refusal
from sheetgen.files.survey import Survey
from sheetgen.network.model import Network, Observation, Point
from sheetgen.notices import Notice


def with_stated_points(
    network: Network, survey: Survey, roles: Mapping[str, Sequence[str]], roles_place: Place
) -> Network:
    """The file holds no roles, so they come from [roles], and a point is otherwise a target."""
    stated = [each for each in survey.points.values() if each.x_m is not None or each.h_m is not None]
    if not stated:
        raise refusal(
            survey.place, f"this {survey.format} file holds no coordinates", "Give a table of points"
        )
    if len(stated) > limits.POINTS:
        cause = f"{len(stated)} points are more than the limit of {limits.POINTS}"
        raise refusal(survey.place, cause, "Split the network")
    if not roles:
        raise refusal(
            roles_place,
            f"the points come from a {survey.format} file, which gives them no roles",
            'Add a section [roles] with fixed = ["A", "B"] or held = ["A", "B"]',
        )
    points = {}
    for name, x_m, y_m, h_m, place in stated:
        if x_m is not None and y_m is not None:
            plan_m = network.from_map(Network("", axes=survey.axes).on_map(complex(x_m, y_m)))
            x_m, y_m = plan_m.real, plan_m.imag
        points[name] = Point(name, "target", x_m, y_m, h_m, place)
    problems, named = Problems(), set()
    for role, names in roles.items():
        for name in names:
            if name not in points:
                remedy = did_you_mean(name, points, "Use the ids of the points file")
                problems.add(roles_place, f"[roles] names '{name}', which is not a point", remedy)
            elif name in named:
                problems.add(roles_place, f"[roles] gives {name} two roles", "Keep one")
            else:
                points[name] = replace(points[name], role=role)
            named.add(name)
    problems.raise_if_any()
    notes = (*network.notes, *survey.notes)
    return replace(network, points=points, notes=notes, warnings=survey.warnings)


def fitted_to_baseline(
    network: Network, observations: Iterable[Observation], named: set[str], watched: set[str]
) -> Network:
    """Of the points that [roles] has not `named`, stations are auxiliary and unobserved ones are left out.

    Those that a group or a limit has `watched` stay, as they may be installed later.
    """
    observed = named | watched
    stations = set()
    for each in observations:
        observed.update(each.named_points)
        if each.traits.has_orientation:
            stations.add(each.station)
    points = {
        name: replace(point, role="auxiliary") if name in stations - named else point
        for name, point in network.points.items()
        if name in observed
    }
    notes = network.notes
    if idle := [point for point in network.points.values() if point.id not in observed]:
        ids = [point.id for point in idle]
        notes += (Notice("note.unobserved_points", file=idle[0].place.file, points=ids),)
    return replace(network, points=points, notes=notes)
