"""The observations and points of GNU Gama's XML input (.gkf), after the manual of Gama 2.29, chapter 2."""

import math
import re
from collections import Counter
from dataclasses import replace
from pathlib import PurePath

from sheetgen import limits
from sheetgen.errors import BadValue, Place, Problems, refusal
from sheetgen.files.ids import clean_id
from sheetgen.files.observations import require_sensible
from sheetgen.files.xml_tree import Element, parse_xml
from sheetgen.network.kinds import ANGLE_UNITS, KINDS
from sheetgen.network.model import AXES, Identity, Network, Observation
from sheetgen.network.sets import GROSS_ANGLE_RAD
from sheetgen.notation import wrap
from sheetgen.storage import values
from sheetgen.storage.text import printable

# Gama's element, with our kind and the attribute of <points-observations> that holds its default stdev.
ELEMENTS = {
    "direction": ("direction", "direction-stdev"),
    "angle": ("angle", "angle-stdev"),
    "azimuth": ("azimuth", "azimuth-stdev"),
    "distance": ("distance", "distance-stdev"),
    "s-distance": ("slope", "distance-stdev"),
    "z-angle": ("zenith", "zenith-angle-stdev"),
    "dh": ("height", ""),
}
_SIGHT = "from to val stdev from_dh to_dh extern"
# For each element: the attributes and the children that we understand.
_GRAMMAR = {
    "gama-local": ("version", "network"),
    "network": ("axes-xy angles epoch", "description parameters points-observations"),
    "description": ("", ""),
    "parameters": (
        "sigma-apr conf-pr tol-abs sigma-act algorithm cov-band update-constrained-coordinates "
        "language encoding angular angles latitude ellipsoid",
        "",
    ),
    "points-observations": (
        " ".join(default for _, default in ELEMENTS.values()),
        "point obs height-differences",
    ),
    "point": ("id x y z fix adj", ""),
    "obs": ("from orientation from_dh", " ".join(ELEMENTS)),
    "height-differences": ("", "dh"),
    **dict.fromkeys(ELEMENTS, (_SIGHT, "")),
    "angle": ("from bs fs val stdev from_dh bs_dh fs_dh extern", ""),
    "dh": ("from to val stdev dist extern", ""),
}
_SEXAGESIMAL = re.compile(r"[+-]?\d+-\d+-\d+(\.\d*)?")
DEFAULT_SIGMA_APRIORI = 10.0
# In mm, cc or seconds. Beside a real observation its weight is lost in rounding.
WEIGHTLESS_SIGMA = 1e8


def _require_understood(element: Element, problems: Problems) -> None:
    attributes, children = (names.split() for names in _GRAMMAR[element.name])
    for name in element.attributes:
        if name not in attributes and ":" not in name:
            problems.add(
                element.place, f"the attribute {name} of <{element.name}> is not supported", "Remove it"
            )
    for child in element.children:
        if child.name in children:
            _require_understood(child, problems)
        else:
            cause = f"<{child.name}> inside <{element.name}> is not supported"
            problems.add(
                child.place, cause, "Remove it; observations must be uncorrelated, each with its stdev"
            )


def number_in(element: Element, name: str) -> float | None:
    return values.number(element.attributes[name], name) if name in element.attributes else None


class Document:
    """One file, read in the angular unit of `angles`, or in its own if that is empty."""

    def __init__(self, content: bytes, file: str, angles: str = "") -> None:
        root = parse_xml(content, file)
        self.problems = Problems()
        if root.name != "gama-local" or [child.name for child in root.children] != ["network"]:
            raise refusal(
                root.place,
                f"<{root.name}> does not hold one Gama network",
                "Give gama-local's input, not its result",
            )
        _require_understood(root, self.problems)
        self.problems.raise_if_any()
        self.root = root
        top = root.children[0]
        self.sections = [child for child in top.children if child.name == "points-observations"]
        self.sigma_apriori = DEFAULT_SIGMA_APRIORI
        for each in (child for child in top.children if child.name == "parameters"):
            with self.problems.at(each.place):
                self.sigma_apriori = (
                    values.positive(number_in(each, "sigma-apr"), "sigma-apr") or self.sigma_apriori
                )
        axes = top.attributes.get("axes-xy", "ne")
        sense = top.attributes.get("angles", "left-handed")
        if axes not in AXES or sense not in ("left-handed", "right-handed"):
            remedy = f"Use axes-xy of {', '.join(AXES)}, and left-handed or right-handed angles"
            raise refusal(top.place, f"axes-xy='{axes}' or angles='{sense}' is not valid", remedy)
        description = "".join(
            text for child in top.children if child.name == "description" for text in child.text
        )
        title = printable(description.strip().split("\n")[0])
        self.network = Network(
            name=(title or PurePath(file).stem)[: limits.NAME_LETTERS],
            angles=angles or self._own_angles(),
            axes=axes,
            clockwise=sense == "left-handed",
            place=Place(file),
        )
        self.repeated_directions: list[Observation] = []
        self.observations = self._observations()
        self.problems.raise_if_any()

    def _groups(self) -> list[tuple[Element, Element]]:
        return [
            (section, group)
            for section in self.sections
            for group in section.children
            if group.name != "point"
        ]

    def _own_angles(self) -> str:
        angular = [
            bool(_SEXAGESIMAL.fullmatch(each.attributes.get("val", "")[:60]))
            for _, group in self._groups()
            for each in group.children
            if KINDS[ELEMENTS[each.name][0]].quantity == "angle"
        ]
        return "dms" if angular and all(angular) else "gon"

    def _observations(self) -> list[Observation]:
        observations: list[Observation] = []
        rows: dict[Identity, int] = {}  # of the directions
        visits: Counter[str] = Counter()
        repeats: Counter[tuple] = Counter()
        for section, group in self._groups():
            stations: set[str] = set()
            for element in group.children:
                with self.problems.at(element.place):
                    each = self._observation(element, group, section)
                    if each.kind == "direction":
                        visits.update({each.station} - stations)
                        stations.add(each.station)
                        each = replace(each, visit=visits[each.station])
                    repeats[each.identity] += 1
                    count = repeats[each.identity]
                    if each.kind != "direction":
                        observations.append(replace(each, visit=count))
                    elif count == 1:
                        rows[each.identity] = len(observations)
                        observations.append(each)
                    else:
                        row = rows[each.identity]
                        observations[row] = _mean_direction(observations[row], each, self.network)
                        self.repeated_directions.append(each)
        if len(observations) > limits.OBSERVATIONS:
            raise refusal(
                self.network.place,
                f"it has more than the limit of {limits.OBSERVATIONS} observations",
                "Split it",
            )
        return observations

    def _observation(self, element: Element, group: Element, section: Element) -> Observation:
        kind, default = ELEMENTS[element.name]
        given = {"from": group.attributes.get("from", "")} | element.attributes
        if "val" not in given:
            raise BadValue(f"<{element.name}> has no val", "Add it")
        angular = KINDS[kind].quantity == "angle"
        # A d-m-s value has its stdev in seconds, a gon value in cc.
        written = "dms" if angular and _SEXAGESIMAL.fullmatch(given["val"][:60]) else "gon"
        value = (
            values.angle(given["val"], written, "val")
            if written == "dms"
            else values.number(given["val"], "val")
        )
        sigma = _stdev(element)
        kilometres = number_in(element, "dist") or None
        if sigma is None and values.positive(kilometres, "dist"):
            sigma = self.sigma_apriori * math.sqrt(kilometres or 0.0)
        elif sigma is None and default in section.attributes:
            sigma = values.positive(_default_sigma(section.attributes[default], default, value), default)
        if angular:
            own = ANGLE_UNITS[written]
            wanted = self.network.angle_units
            value *= wanted.circle / own.circle
            sigma = sigma and sigma * wanted.small_per_radian / own.small_per_radian
        instrument_m = number_in(element if "from_dh" in element.attributes else group, "from_dh")
        observation = Observation(
            kind,
            clean_id(given["from"]),
            clean_id(given.get("fs" if kind == "angle" else "to", "")),
            clean_id(given.get("bs", "")) if kind == "angle" else "",
            value=value,
            sigma=sigma,
            instrument_height_m=instrument_m or 0.0,
            target_height_m=number_in(element, "to_dh") or 0.0,
            place=element.place,
        )
        require_sensible(observation, self.network)
        return observation

    def declared_points(self) -> dict[str, Element]:
        """Repeated <point> elements add up, and a later attribute replaces an earlier one."""
        merged: dict[str, Element] = {}
        for each in (
            child for section in self.sections for child in section.children if child.name == "point"
        ):
            with self.problems.at(each.place):
                whole = merged.setdefault(
                    clean_id(each.attributes.get("id", "")), Element("point", {}, each.place)
                )
                whole.attributes |= each.attributes
                for name in ("adj", "fix"):
                    letters = each.attributes.get(name, "")
                    if not re.fullmatch("(xy|XY)?[zZ]?", letters):
                        raise BadValue(
                            f"{name}='{letters[:20]}' is not valid", "Use xy, z or xyz, in either case"
                        )
                    for letter in letters.replace("y", "").replace("Y", ""):
                        role = "held" if name == "fix" else "fixed" if letter.isupper() else "free"
                        whole.attributes[f"role {letter.lower()}"] = role
        return merged


def _default_sigma(text: str, attribute: str, length_m: float) -> float:
    """`distance-stdev="a b c"` is a + b·D^c, with D in km."""
    parts = [values.number(part, attribute) for part in text.split()]
    if not 1 <= len(parts) <= (3 if attribute == "distance-stdev" else 1) or any(
        abs(part) > 10 for part in parts[2:]
    ):
        raise BadValue(
            f"{attribute}='{text[:40]}' is not valid", "Give one number, or up to three for distances"
        )
    constant, factor, power = [*parts, *(0.0, 1.0)[len(parts) - 1 :]]
    return constant + factor * max(length_m / 1000, 1e-9) ** power


def _stdev(element: Element) -> float | None:
    """A huge one takes an observation's weight away, and `WEIGHTLESS_SIGMA` does that as well."""
    written = element.attributes.get("stdev", "")
    if values.is_plain_number(written) and re.match(r"\+?[\d.]+([eE]\+?\d+)?$", written, re.ASCII):
        return values.positive(min(float(written), WEIGHTLESS_SIGMA), "stdev")
    return values.positive(number_in(element, "stdev"), "stdev")


def _mean_direction(first: Observation, again: Observation, network: Network) -> Observation:
    """Their weighted mean with the sum of their weights, which gives the same coordinates as both do."""
    units = network.angle_units
    gap = wrap((again.value or 0.0) - (first.value or 0.0), units.circle)
    if abs(units.radians(gap)) > GROSS_ANGLE_RAD:
        raise BadValue(
            f"{again} differs by {abs(gap) * units.small_per_large:.0f} {units.small} "
            f"from line {first.place.line} of the same <obs>",
            "Correct the wrong target or figure, or start a second <obs>",
        )
    first_weight, weight = ((each.sigma or 1.0) ** -2 for each in (first, again))
    return replace(
        first,
        value=(first.value or 0.0) + gap * weight / (first_weight + weight),
        sigma=(first_weight + weight) ** -0.5 if first.sigma and again.sigma else None,
    )
