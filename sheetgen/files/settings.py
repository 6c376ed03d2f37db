"""network.toml."""

import json
import re
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sheetgen import limits
from sheetgen.errors import BadValue, Place, Problems, did_you_mean, refusal
from sheetgen.files.days import Days, parse_days
from sheetgen.files.ids import clean_id
from sheetgen.network.instrument import error_names
from sheetgen.network.kinds import ANGLE_UNITS, KINDS, sigma_keys
from sheetgen.network.model import AXES, ROLES, Network
from sheetgen.storage import values
from sheetgen.storage.text import printable

FORMAT = 1
SECTIONS_READ_LATER = ("structure", "limits", "carried")  # by files/structure.py and files/carried.py
KEYS = (
    *SECTIONS_READ_LATER,
    *("format", "name", "angles", "axes", "clockwise", "points", "baseline", "datum", "sigma"),
    *("face", "profile", "largest_shift", "level_division", "bubble_grows", "circle_grows", "gsi"),
    "estimate",
    *("baseline_dates", "roles", "unused", "sense_in_doubt"),
)
GSI_KEYS = ("station", "station_code")
_CHOICES = {
    "angles": (*ANGLE_UNITS, values.PACKED),
    "axes": AXES,
    "bubble_grows": ("right", "left"),
    "circle_grows": ("down", "up"),
}
_PLUS_PPM = re.compile(r"([\d.,]+)\s*(?:mm)?\s*\+\s*([\d.,]+)\s*ppm")
_PATH_SETTING = re.compile(r'^(\s*(?:points|baseline)\s*=\s*")([^"\n]*)', re.MULTILINE)


@dataclass(frozen=True)
class Settings:
    """`network` has no points or observations yet."""

    network: Network
    points: Path
    baseline: Path
    face: tuple[str, ...]
    text: str
    stated_keys: frozenset[str]
    sections: dict[str, object]  # those of SECTIONS_READ_LATER, as TOML gave them
    baseline_days: Days | None = None
    roles: dict[str, tuple[str, ...]] = field(default_factory=dict)  # for a points file that has none

    def place(self, key: str) -> Place:
        return _place_of(key, self.text, self.network.place.file)


def _place_of(key: str, text: str, file: str) -> Place:
    found = re.search(rf"""^[ \t\[]*["']?{re.escape(key)}["']?\s*[=\]]""", text, re.MULTILINE)
    return Place(file, text.count("\n", 0, found.start()) + 1 if found else 0)


def _document(text: str, file: str) -> dict[str, Any]:
    # In a Windows path a backslash parts folders; TOML would read data\new.csv as holding a line break.
    text = _PATH_SETTING.sub(lambda match: match[1] + re.sub(r"\\+", "/", match[2]), text)
    text = re.sub(
        r"(?m)^([^#\"'\n]*=[^\"'\n]*)$",
        lambda line: re.sub("[“”„]", '"', line[0]),
        text.replace("\u00a0", " "),
    )
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as fault:
        found = re.search(r"at line (\d+)", str(fault))
        raise refusal(
            Place(file, int(found[1]) if found else text.count("\n") + 1),
            f"this is not valid TOML ({str(fault).split(' (at')[0]})",
            'Write key = "text" or key = 1.5, with a decimal point, each key once',
        ) from None


def _text(key: str, value: object, choices: tuple[str, ...] = ()) -> str:
    if not isinstance(value, str) or not value.strip():
        raise BadValue(f"{key} must be text", f'Write {key} = "..."')
    if not choices:
        return printable(value)
    if value.strip().lower() not in choices:
        raise BadValue(
            f"{key} cannot be '{value[:40]}'", did_you_mean(value, choices, f"Use {', '.join(choices)}")
        )
    return value.strip().lower()


def _amount(key: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise BadValue(f"{key} must be a number", f"Write, for instance, {key} = 1.5")
    amount = values.number(str(value), key)
    if not (amount == 0 and key.endswith(("_ppm", "refraction"))):
        values.positive(amount, key)
    return amount


def _ids(key: str, value: object) -> tuple[str, ...]:
    items = value.split(",") if isinstance(value, str) else value
    if not isinstance(items, list) or not all(isinstance(item, str | int) for item in items):
        raise BadValue(f"{key} must be a list of point ids", f'Write {key} = ["A", "B"]')
    ids = tuple(str(item).strip() for item in items)
    if len(set(ids)) < len(ids) or (key == "face" and len(ids) != 2):
        raise BadValue(
            f"{key} names a point twice, or the wrong number of points", f'Write {key} = ["A", "B"]'
        )
    return ids


def _sigma(key: str, value: object) -> dict[str, float]:
    """A length's may be `"1 + 2 ppm"` or `[1, 2]`."""
    match = _PLUS_PPM.fullmatch(value.strip()[:60]) if isinstance(value, str) else None
    parts = list(match.groups()) if match else value
    if f"{key}_ppm" in sigma_keys() and isinstance(parts, list) and len(parts) == 2:
        return {key: _amount(key, parts[0]), f"{key}_ppm": _amount(f"{key}_ppm", parts[1])}
    return {key: _amount(f"sigma of {key}" if key in KINDS else key, value)}


def _setting(key: str, value: object) -> Any:
    if key == "format" and str(value) != str(FORMAT):
        raise BadValue(
            f"format {str(value)[:20]} is not one this sheetgen reads", f"Use format = {FORMAT}, or upgrade"
        )
    if key in ("clockwise", "sense_in_doubt") and not isinstance(value, bool):
        raise BadValue(f"{key} must be true or false", f"Write {key} = true")
    if key in ("sigma", "gsi", "roles", "unused") and not isinstance(value, dict):
        raise BadValue(f"{key} must be a section", f"Write [{key}] on a line of its own, with its keys below")
    if key == "baseline_dates":
        return parse_days(str(value))
    if key in ("name", "points", "baseline"):
        return _text(key, value)
    if key == "angles" and values.stated_notation(str(value)) == values.PACKED:
        return values.PACKED
    if key in _CHOICES:
        return _text(key, value, _CHOICES[key])
    if key == "estimate":
        return error_names(value)
    if key in ("datum", "face", "profile"):
        return _ids(key, value)
    return _amount(key, value) if key in ("largest_shift", "level_division") else value


def _require_known(key: str, known: tuple[str, ...], section: str = "") -> None:
    if key not in known:
        remedy = (
            "Move it above the first [section]"
            if section and key in KEYS
            else f"The keys are {', '.join(known)}"
        )
        if not section and key in sigma_keys():
            remedy = "Move it under [sigma]"
        raise BadValue(f"'{key[:40]}' is not a known key{section}", did_you_mean(key, known, remedy, 0.6))


def unused_lines(network: Network) -> list[str]:
    """The section [unused], less any point that has joined the network since."""
    lines = [
        f"{json.dumps(name, ensure_ascii=False)} = {json.dumps(reason, ensure_ascii=False)}"
        for name, reason in network.unused.items()
        if name not in network.points
    ]
    heading = [
        "\n# Points that are no part of the network. Their sights are named, and not used.",
        "[unused]",
    ]
    return [*heading, *lines] if lines else []


def parse_settings(text: str, path: Path) -> Settings:
    file = str(path)
    problems = Problems()
    document = _document(text, file)
    read: dict[str, Any] = {}
    sigma: dict[str, float] = {}
    gsi: dict[str, str] = {}
    for key, value in document.items():
        with problems.at(_place_of(key, text, file)):
            _require_known(key, KEYS)
            read[key] = _setting(key, value)
    for key, value in read.get("sigma", {}).items():
        with problems.at(_place_of(key, text, file)):
            _require_known(key, sigma_keys(), " of [sigma]")
            sigma |= _sigma(key, value)
    for key, value in read.get("gsi", {}).items():
        with problems.at(_place_of(key, text, file)):
            _require_known(key, GSI_KEYS, " of [gsi]")
            gsi[key] = _text(key, str(value))
    roles: dict[str, tuple[str, ...]] = {}
    for key, value in read.get("roles", {}).items():
        with problems.at(_place_of(key, text, file)):
            _require_known(key, ROLES, " of [roles]")
            roles[key] = _ids(key, value)
    unused: dict[str, str] = {}
    for key, value in read.get("unused", {}).items():
        with problems.at(_place_of(key, text, file)):
            unused[clean_id(key)] = _text(f'"{key[:40]}"', value)
    if "angles" not in document and any(KINDS[key].is_angular for key in sigma if key in KINDS):
        problems.add(
            Place(file, 1), "the unit of the angles is not stated", 'Add angles = "gon", "dms" or "deg"'
        )
    problems.raise_if_any()
    packed_angles = read.get("angles") == values.PACKED
    network = Network(
        name=read.get("name", path.resolve().parent.name)[: limits.NAME_LETTERS],
        angles="dms" if packed_angles else read.get("angles", "gon"),
        axes=read.get("axes", "ne"),
        clockwise=read.get("clockwise", True),
        datum=read.get("datum", ()),
        sigma=sigma,
        largest_shift_mm=read.get("largest_shift", 10.0),
        level_division=read.get("level_division"),
        profile=read.get("profile", ()),
        gsi=gsi,
        unused=unused,
        sense_in_doubt=read.get("sense_in_doubt", False),
        packed_angles=packed_angles,
        bubble_grows=read.get("bubble_grows", "right"),
        circle_grows=read.get("circle_grows", "down"),
        estimate=read.get("estimate", ()),
        place=Place(file),
    )
    points, baseline = (path.parent / read.get(key, f"{key}.csv") for key in ("points", "baseline"))
    sections = {key: read[key] for key in SECTIONS_READ_LATER if key in read}
    return Settings(
        network,
        points,
        baseline,
        read.get("face", ()),
        text,
        frozenset(read),
        sections,
        read.get("baseline_dates"),
        roles,
    )
