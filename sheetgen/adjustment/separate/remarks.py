"""What must be said of points that have no displacement, and of observations that were not used."""

import math
from collections.abc import Collection, Sequence

from sheetgen.adjustment.records import named
from sheetgen.adjustment.refusals import too_uncertain_warning
from sheetgen.adjustment.separate.joint import Pair
from sheetgen.adjustment.separate.single import Fitted, coordinate_m
from sheetgen.errors import nearest_word
from sheetgen.network.model import Observation
from sheetgen.notices import Notice, located, place_phrase

# A new id this near a known point is probably that point. Heights alone coincide by chance more easily.
SAME_PLACE_M = 0.1
SAME_HEIGHT_M = 0.02
SIMILAR_ID = 0.5


def coordinates_m(fitted: Fitted) -> dict[str, dict[str, float]]:
    return {
        name: {axis: coordinate_m(fitted.network.points[name], axis) for axis in axes}
        for name, axes in fitted.axes.items()
    }


def _with_coordinates(fitted: Fitted, name: str) -> Notice:
    point = fitted.network.points[name]
    coordinates = [
        Notice("phrase.coordinate", axis=axis, value_m=coordinate_m(point, axis))
        for axis in fitted.axes[name]
    ]
    return Notice("phrase.point_at", point=name, coordinates=coordinates)


def on_points_without_shift(
    pair: Pair, far_mm: dict[str, float], new_points: Sequence[str], turning_points: Sequence[str]
) -> list[Notice]:
    notes = [
        Notice("note.set_up_anew", point=name, distance_m=distance_mm / 1000)
        for name, distance_mm in far_mm.items()
    ]
    free = {
        name: _with_coordinates(pair.current, name)
        for name in pair.network.with_role("free")
        if name in pair.current.axes
    }
    if stations := [placed for name, placed in free.items() if name not in turning_points]:
        notes.append(Notice("note.free_stations", points=stations))
    if passed := [placed for name, placed in free.items() if name in turning_points]:
        notes.append(Notice("note.taken_as_turning", points=passed))
    notes += [Notice("note.new_point", point=_with_coordinates(pair.current, name)) for name in new_points]
    return notes


def _known_point_at(pair: Pair, name: str) -> str | None:
    """The nearest permanent point of the baseline, if it is at this point's place."""
    axes = pair.current.axes[name]
    here_m = [coordinate_m(pair.current.network.points[name], axis) for axis in axes]
    distances_m = {
        other: math.dist(here_m, [coordinate_m(pair.initial.network.points[other], axis) for axis in axes])
        for other, own_axes in pair.initial.axes.items()
        if set(axes) <= set(own_axes) and pair.network.points[other].role != "free"
    }
    nearest = min(distances_m, key=distances_m.__getitem__, default=None)
    limit_m = SAME_PLACE_M if "x" in axes else SAME_HEIGHT_M
    return nearest if nearest and distances_m[nearest] < limit_m else None


def on_undeclared_points(
    pair: Pair, undeclared: Sequence[str], turning_points: Collection[str], observed: Collection[str]
) -> list[Notice]:
    """A warning for each new id that may be a slip of the pen. `observed` are the epoch's ids in use."""
    points = pair.network.points
    known = [name for name in points if name not in undeclared]
    absent = [name for name in known if name in pair.initial.axes and name not in observed]
    warnings = []
    for name in (each for each in undeclared if each in observed):
        is_station = points[name].role == "free" and name not in turning_points
        if name not in pair.current.axes:
            warning = Notice("warning.unplaced_point", point=name)
            sights = {each.target for each in pair.network.observations if each.station == name}
            if len(sights) < 2 and (meant := nearest_word(name, known, SIMILAR_ID)):
                hint = Notice("phrase.meant_as", written=name, name=meant)
                warning = Notice("phrase.hinted", notice=warning, hint=hint)
        elif meant := _known_point_at(pair, name):
            warning = Notice("warning.new_id_at_known_point", point=name, known=meant)
        elif not is_station and (meant := nearest_word(name, absent, SIMILAR_ID)):
            warning = Notice("warning.new_id_like_absent_point", point=name, known=meant)
        else:
            continue
        warnings.append(located(place_phrase(*points[name].place), warning))
    return warnings


def on_gaps(pair: Pair, undetermined: Sequence[str], excluded: Sequence[Observation]) -> list[Notice]:
    too_uncertain_mm = pair.initial.too_uncertain_mm | pair.current.too_uncertain_mm
    without_result = [name for name in undetermined if name not in too_uncertain_mm]
    for name, axes in pair.axes.items():
        lost = [f"d{axis}" for axis in "xyh" if axis in pair.initial.axes[name] and axis not in axes]
        if lost and pair.network.points[name].role != "held":
            without_result.append(Notice("phrase.components", point=name, components=lost))
    used = {each.number for fitted in (pair.initial, pair.current) for each in fitted.network.observations}
    unused = [each for each in pair.network.observations if each.number not in used]
    warnings = [too_uncertain_warning(too_uncertain_mm)] if too_uncertain_mm else []
    if without_result:
        warnings.append(Notice("warning.undetermined", items=without_result))
    if excluded:
        warnings.append(Notice("warning.excluded", items=[named(each) for each in excluded]))
    if unused:
        warnings.append(Notice("warning.unused", items=[named(each) for each in unused]))
    return warnings
