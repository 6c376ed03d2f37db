"""[structure] and [[limits]] in network.toml. They refer to points and observations, so are read last."""

import cmath
import json
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from sheetgen.errors import BadValue, InputError, Place, Problems, did_you_mean, listing
from sheetgen.files.settings import KEYS, Settings
from sheetgen.network.axis import axis_through, structure_points
from sheetgen.network.model import Network
from sheetgen.network.structure import (
    ACROSS,
    ALARM,
    ALL,
    ALONG,
    BOTH_SIGNS,
    CHANGE,
    COMPONENTS,
    LENGTH,
    LEVELS,
    SIGNS,
    TOTAL,
    WARNING,
    Anchor,
    Limit,
    Structure,
)
from sheetgen.network.thresholds import members, planned_components
from sheetgen.storage import values

STRUCTURE_KEYS = ("axis", "downstream", "groups")
LIMIT_KEYS = ("points", "component", "on", "sign", *LEVELS)
# Coordinates need only be good to 0.1 m, so places nearer than this give no direction and no side.
LEAST_APART_M = 0.5
# Three places on a semicircle turn by 90°. Much more than that is a place out of order.
SHARPEST_TURN_DEG = 120
MOST_ANCHORS = 1000


def _line_of(settings: Settings, section: str, key: str = "", block: int = 0) -> Place:
    """The key's line, searched from the start of its section, or of that block of [[limits]]."""
    text = settings.text
    headings = list(re.finditer(rf"""(?m)^[ \t\[]*["']?{section}["']?[ \t]*[.=\]]""", text))
    start = headings[min(block, len(headings) - 1)].start() if headings else 0
    pattern = re.compile(rf"""(?m)^[^#\n]*?(?<![\w-]){re.escape(key)}["']?[ \t]*[=\]]""")
    found = pattern.search(text, start) if key else None
    return Place(settings.network.place.file, text.count("\n", 0, found.start() if found else start) + 1)


def _require_known(key: str, known: Sequence[str], section: str) -> None:
    if key in known:
        return
    cause = f"'{key[:40]}' is not a known key of {section}"
    if key in KEYS:
        raise BadValue(cause, "Move it above the first [section]")
    remedy = f"The keys are {', '.join(known)}"
    if section == "[structure]":
        remedy += ", and a group goes under [structure.groups]"
    raise BadValue(cause, did_you_mean(key, known, remedy, 0.6))


def _is_id(value: object) -> bool:
    return isinstance(value, str | int) and not isinstance(value, bool)


def _names(key: str, value: object, known: Sequence[str], what: str) -> tuple[str, ...]:
    items = value if isinstance(value, list) else [value]
    if isinstance(value, str) and value not in known:
        items = list(value.split(","))
    if not items or not all(map(_is_id, items)):
        raise BadValue(f"{key} must be a list of point ids", f'Write {key} = ["A", "B"]')
    names = tuple(str(item).strip() for item in items)
    for name in names:
        if name not in known:
            remedy = did_you_mean(name, known, "Use the ids of the points file")
            raise BadValue(f"{key} names '{name[:40]}', which is not {what}", remedy)
        if names.count(name) > 1:
            raise BadValue(f"{key} names '{name}' twice", "Name it once")
    return names


def _anchor(key: str, value: object, network: Network) -> Anchor:
    if _is_id(value):
        (name,) = _names(key, [value], list(network.points), "a point")
        if not network.points[name].located:
            raise BadValue(
                f"{key} names '{name}', which has no coordinates", "Give it x and y in the points file"
            )
        place_m = network.points[name].plan_m
        return Anchor(place_m.real, place_m.imag, name)
    if not isinstance(value, list) or len(value) != 2:
        raise BadValue(
            f"{key} has '{str(value)[:40]}', which is neither a point id nor a pair of coordinates",
            'Write each place as "A" or as [x, y]',
        )
    if network.face:
        raise BadValue(f"{key} has coordinates, but 'face' turns the axes", "Name points instead")
    x_m, y_m = (values.number(str(each), f"coordinate of {key}") for each in value)
    return Anchor(x_m, y_m)


def _called(anchor: Anchor) -> str:
    return anchor.point or f"[{anchor.x_m}, {anchor.y_m}]"


def _axis(value: object, network: Network) -> tuple[Anchor, ...]:
    items = value.split(",") if isinstance(value, str) else value
    if not isinstance(items, list) or not 2 <= len(items) <= MOST_ANCHORS:
        raise BadValue(
            f"axis must be a list of 2 to {MOST_ANCHORS} places",
            'Write axis = ["A", "B"] or axis = [[x, y], [x, y]]',
        )
    anchors = tuple(_anchor("axis", item, network) for item in items)
    for start, end in pairwise(anchors):
        if abs(end.plan_m - start.plan_m) < LEAST_APART_M:
            raise BadValue(
                f"axis has {_called(start)} and {_called(end)} in the same place", "Remove one of them"
            )
    for before, corner, after in zip(anchors, anchors[1:], anchors[2:], strict=False):
        turn_rad = cmath.phase((after.plan_m - corner.plan_m) / (corner.plan_m - before.plan_m))
        if abs(math.degrees(turn_rad)) > SHARPEST_TURN_DEG:
            raise BadValue(
                f"axis turns back at {_called(corner)}", "List its places in order, from one end to the other"
            )
    targets = [point for point in network.points.values() if point.role == "target" and point.located]
    gaps_m = [abs(point.plan_m - anchor.plan_m) for point in targets for anchor in anchors]
    if gaps_m and min(gaps_m) > axis_through(anchors).length_m:
        raise BadValue(
            f"axis is {min(gaps_m):.0f} m from the nearest target, which is more than its own length",
            "Give it from end to end of the structure, with x before y as in the points file",
        )
    return anchors


def _downstream(value: object, axis: tuple[Anchor, ...], network: Network) -> Anchor:
    anchor = _anchor("downstream", value, network)
    if axis and abs(axis_through(axis).foot(anchor.plan_m).offset_m) < LEAST_APART_M:
        raise BadValue(
            f"downstream is {_called(anchor)}, which lies on the axis and so shows no side",
            "Name a place well downstream of it",
        )
    return anchor


def _group(name: str, value: object, network: Network) -> tuple[str, ...]:
    if name == ALL or name in network.points:
        taken = "a point" if name in network.points else "all the points"
        raise BadValue(f"the group '{name}' has the name of {taken}", "Give it another name")
    names = _names(name[:40], value, list(network.points), "a point")
    if held := [point for point in names if network.points[point].role == "held"]:
        raise BadValue(f"{name[:40]} names {listing(held)}, and a held mark has no shift", "Leave it out")
    return names


def _structure(settings: Settings, network: Network, problems: Problems) -> Structure:
    section = settings.sections.get("structure", {})
    if not isinstance(section, dict):
        remedy = "Write [structure] on a line of its own, with its keys below"
        problems.add(_line_of(settings, "structure"), "structure must be a section", remedy)
        return Structure()
    for key in section:
        with problems.at(_line_of(settings, "structure", key)):
            _require_known(key, STRUCTURE_KEYS, "[structure]")
    axis: tuple[Anchor, ...] = ()
    downstream = None
    if "axis" in section:
        with problems.at(_line_of(settings, "structure", "axis")):
            axis = _axis(section["axis"], network)
            if "downstream" not in section:
                raise BadValue(
                    "the axis has no downstream side", 'Add downstream = "A" or downstream = [x, y]'
                )
    if "downstream" in section:
        with problems.at(_line_of(settings, "structure", "downstream")):
            if "axis" not in section:
                raise BadValue("downstream has no use without an axis", 'Add axis = ["A", "B"]')
            downstream = _downstream(section["downstream"], axis, network)
    groups = {}
    with problems.at(_line_of(settings, "structure", "groups")):
        if not isinstance(section.get("groups", {}), dict):
            raise BadValue(
                "groups must be a section", 'Write [structure.groups], and below it crest = ["A", "B"]'
            )
        for name, value in section.get("groups", {}).items():
            with problems.at(_line_of(settings, "structure", name)):
                groups[name] = _group(name, value, network)
    return Structure(axis, downstream, groups)


def _choice(key: str, value: object, choices: Sequence[str]) -> str:
    word = str(value).strip().lower().replace("−", "-")
    if word not in choices:
        remedy = did_you_mean(word, choices, f"Use {', '.join(map(json.dumps, choices))}")
        raise BadValue(f"{key} cannot be '{word[:40]}'", remedy)
    return word


def _level_mm(key: str, value: object) -> float:
    size_mm = values.number(str(value), f"{key} level")
    if size_mm <= 0:
        raise BadValue(
            f"the {key} level is {size_mm:g}",
            'Give its size in mm, above zero, and its direction as sign = "-"',
        )
    return size_mm


def _expected_components(network: Network) -> dict[str, set[str]]:
    """A point that was installed after the baseline may come to have whatever another point has."""
    planned = planned_components(network)
    sighted = {name for each in network.observations for name in each.named_points}
    of_any = set().union(*planned.values())
    on_structure = structure_points(network)
    for name in planned.keys() - sighted:
        has_chainage = name in on_structure and network.points[name].located
        planned[name] = of_any - {ACROSS, ALONG}
        if has_chainage and "dx" in of_any:
            planned[name] |= {ACROSS, ALONG}
    return planned


def _require_sense(limit: Limit, network: Network) -> None:
    if (limit.warning_mm or 0.0) >= (limit.alarm_mm or math.inf):
        raise BadValue("the warning level is not below the alarm level", "Lower it, or leave it out")
    if limit.component == LENGTH and limit.sign == "-":
        raise BadValue("a length is never negative", "Leave the sign out, or choose another component")
    if limit.component in (ACROSS, ALONG) and not network.structure.axis:
        raise BadValue(
            f"a limit on '{limit.component}' needs an axis", "Add axis and downstream under [structure]"
        )
    planned = _expected_components(network)
    for name in limit.points:
        points = members(network, name)
        if any(limit.component in planned.get(point, ()) for point in points):
            continue
        cause = f"the limit could never apply, as nothing gives '{limit.component}' for {name}"
        if not points:
            raise BadValue(f"'{ALL}' means the points on the structure, and there is none", "Name the points")
        if name in planned and limit.component in (ACROSS, ALONG) and name not in structure_points(network):
            raise BadValue(cause, "Put it in a group, so that it counts as on the structure")
        if name in planned and limit.component in (ACROSS, ALONG) and not network.points[name].located:
            raise BadValue(cause, "Give it x and y in the points file")
        known = [each for each in COMPONENTS if any(each in planned.get(point, ()) for point in points)]
        raise BadValue(cause, f"Use {listing(known)}" if known else "Name points that have a shift")


def _limit(settings: Settings, network: Network, block: int, stated: dict[str, object]) -> Limit:
    problems = Problems()
    choices = {"component": COMPONENTS, "on": (TOTAL, CHANGE), "sign": SIGNS}
    chosen = {"on": TOTAL, "sign": BOTH_SIGNS}
    levels_mm = {}
    points: tuple[str, ...] = (ALL,)
    for key, value in stated.items():
        with problems.at(_line_of(settings, "limits", key, block)):
            _require_known(key, LIMIT_KEYS, "[[limits]]")
            if key == "points":
                known = [*network.points, *network.structure.groups, ALL]
                points = _names(key, value, known, f"a point, a group or '{ALL}'")
            elif key in choices:
                chosen[key] = _choice(key, value, choices[key])
            else:
                levels_mm[key] = _level_mm(key, value)
    problems.raise_if_any()
    if "component" not in chosen:
        raise BadValue(
            "this limit has no component", f'Add component = "..." with one of {listing(COMPONENTS)}'
        )
    if not levels_mm:
        raise BadValue("this limit has no level", "Add warning = 5, alarm = 8 or both, in mm")
    limit = Limit(
        points,
        chosen["component"],
        chosen["on"],
        chosen["sign"],
        levels_mm.get(WARNING),
        levels_mm.get(ALARM),
    )
    _require_sense(limit, network)
    return limit


def _limits(settings: Settings, network: Network, problems: Problems) -> tuple[Limit, ...]:
    blocks = settings.sections.get("limits", [])
    if not isinstance(blocks, list) or not all(isinstance(each, dict) for each in blocks):
        remedy = "Start each limit with [[limits]], in double brackets"
        problems.add(_line_of(settings, "limits"), "limits must be a list of blocks", remedy)
        return ()
    limits = []
    for block, stated in enumerate(blocks):
        try:
            with problems.at(_line_of(settings, "limits", block=block)):
                limits.append(_limit(settings, network, block, stated))
        except InputError as fault:
            problems.found += fault.problems
    return tuple(limits)


def _leaves(value: object) -> list[object]:
    if isinstance(value, dict):
        return _leaves(list(value.values()))
    return [leaf for part in value for leaf in _leaves(part)] if isinstance(value, list) else [value]


def watched_names(settings: Settings) -> set[str]:
    """The ids in the groups and limits, before those can be read and judged."""
    structure, blocks = settings.sections.get("structure"), settings.sections.get("limits")
    stated = [structure.get("groups")] if isinstance(structure, dict) else []
    if isinstance(blocks, list):
        stated += [block.get("points") for block in blocks if isinstance(block, dict)]
    texts = [str(leaf) for leaf in _leaves(stated) if _is_id(leaf)]
    return {*texts, *(part.strip() for text in texts for part in text.split(","))}


def with_structure(network: Network, settings: Settings) -> Network:
    """The complete network, with the structure and the limits that its settings state."""
    problems = Problems()
    network = replace(network, structure=_structure(settings, network, problems))
    problems.raise_if_any()
    network = replace(network, limits=_limits(settings, network, problems))
    problems.raise_if_any()
    return network


def _toml(heading: str, section: dict[str, object]) -> list[str]:
    def key_of(name: str) -> str:
        return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else json.dumps(name, ensure_ascii=False)

    lines = [f"{key_of(key)} = {json.dumps(value, ensure_ascii=False)}" for key, value in section.items()]
    return [f"\n{heading}", *lines] if lines else []


def structure_lines(network: Network) -> list[str]:
    """The two sections, as network.toml has them."""

    def written(anchor: Anchor) -> object:
        # A mark that has been replaced is no longer among the points.
        return anchor.point if anchor.point in network.points else [anchor.x_m, anchor.y_m]

    structure = network.structure
    lines = []
    if structure.downstream:
        axis = [written(each) for each in structure.axis]
        lines += _toml("[structure]", {"axis": axis, "downstream": written(structure.downstream)})
    lines += _toml("[structure.groups]", dict(structure.groups))
    for limit in network.limits:
        stated = {"points": limit.points, "component": limit.component, "on": limit.on, "sign": limit.sign}
        lines += _toml("[[limits]]", {**stated, **limit.levels_mm})
    return lines
