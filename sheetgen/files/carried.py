"""The section [carried] of network.toml: the displacements up to the baseline."""

import json
from dataclasses import asdict, replace

from sheetgen.errors import BadValue, Problems, did_you_mean, refusal
from sheetgen.files.settings import Settings
from sheetgen.network.carried import Carried
from sheetgen.network.model import Network
from sheetgen.storage.text import printable

LARGEST_MM = 1e5
_RANGES = {
    **dict.fromkeys(("dx", "dy", "dh"), (-LARGEST_MM, LARGEST_MM)),
    **dict.fromkeys(("sx", "sy", "sh"), (0.0, LARGEST_MM)),
    **dict.fromkeys(("rxy", "rxh", "ryh"), (-1.0, 1.0)),
}
_KEYS = (*_RANGES, "first_epoch", "breaks")
_EXAMPLE = "Write, for instance, T1 = { dx = 3.1, dy = -0.4, sx = 0.5, sy = 0.5 }"


def _carried(network: Network, point: str, entry: object) -> Carried:
    if point not in network.with_role("fixed", "auxiliary", "target"):
        raise BadValue(
            f"a displacement is carried for '{point[:40]}', which is no fixed, auxiliary or target point",
            did_you_mean(point, network.points, "Use the ids of the points file, or remove that line"),
        )
    if not isinstance(entry, dict):
        raise BadValue(f"what is carried for {point} is not a table", _EXAMPLE)
    for key, value in entry.items():
        if key not in _KEYS:
            remedy = did_you_mean(key, _KEYS, f"The keys are {', '.join(_KEYS)}")
            raise BadValue(f"'{key[:40]}' is not a known key of [carried.points]", remedy)
        if key in _RANGES:
            low, high = _RANGES[key]
            if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
                raise BadValue(
                    f"the carried {key} of {point} is no number from {low:g} to {high:g}", _EXAMPLE
                )
    first_epoch = entry.get("first_epoch", "")
    breaks = entry.get("breaks", [])
    if not isinstance(breaks, list) or not all(isinstance(name, str) for name in (first_epoch, *breaks)):
        raise BadValue(
            f"the first_epoch or breaks of {point} do not name epochs",
            'Write first_epoch = "epoch-2", breaks = ["epoch-5"]',
        )
    return replace(
        Carried(point, first_epoch=printable(first_epoch), breaks=tuple(map(printable, breaks))),
        **{key: entry[key] + 0.0 for key in _RANGES if key in entry},
    )


def with_carried(network: Network, settings: Settings) -> Network:
    section = settings.sections.get("carried")
    if section is None:
        return network
    if (
        not isinstance(section, dict)
        or section.keys() != {"epoch", "points"}
        or not isinstance(section["epoch"], str)
        or not isinstance(section["points"], dict)
    ):
        raise refusal(
            settings.place("carried"),
            "[carried] must hold the name of an epoch and the section [carried.points], and nothing else",
            'Write epoch = "epoch-3" under [carried], and a line for each point under [carried.points]',
        )
    problems = Problems()
    carried = []
    for point, entry in section["points"].items():
        with problems.at(settings.place(point)):
            carried.append(_carried(network, point, entry))
    problems.raise_if_any()
    return replace(network, carried=tuple(carried), carried_to=printable(section["epoch"]))


def carried_lines(network: Network) -> list[str]:
    """The section as network.toml has it, without the numbers that are zero."""

    def written(value: object) -> str:
        return json.dumps(value, ensure_ascii=False)

    if not network.carried:
        return []
    lines = [
        "\n# The baseline is this epoch. Every result includes the displacements up to it, given in mm.",
        "[carried]",
        f"epoch = {written(network.carried_to)}",
        "\n[carried.points]",
    ]
    for each in network.carried:
        pairs = [f"{key} = {written(value)}" for key, value in asdict(each).items() if key in _KEYS and value]
        lines.append(f"{written(each.point)} = {{ {', '.join(pairs)} }}")
    return lines
