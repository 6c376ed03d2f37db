"""The units, and which way the shifts are counted, in words."""

from sheetgen.adjustment.equations import first_lines
from sheetgen.errors import listing
from sheetgen.language import Words
from sheetgen.network.kinds import KINDS, TRIGONOMETRIC
from sheetgen.network.model import Network


def axes_phrase(network: Network, words: Words) -> str:
    sees = "".join(KINDS[kind].sees for kind in network.kinds)
    lines = [f"{each.station}→{each.backsight}" for each in first_lines(network)]
    parts = []
    if "x" in sees or lines:
        parts.append(_plan_phrase(network, words))
    if lines:
        parts.append(words("page.across", lines=listing(lines, 3)))
    if "h" in sees:
        parts.append(words("page.up"))
    return ", ".join(parts)


def _plan_phrase(network: Network, words: Words) -> str:
    """Turned or computed axes are not those of the compass, and must not be named so."""
    if network.face:
        side = "page.face_left" if network.handedness > 0 else "page.face_right"
        return words(side, line="→".join(network.face))
    x, y = (words(f"compass.{letter}") for letter in network.axes)
    phrase = words("page.axes", x=x, y=y)
    return f"{phrase} {words('page.assumed_north', station=network.north_at)}" if network.north_at else phrase


def conventions(network: Network, words: Words) -> str:
    kinds = [kind for kind in KINDS if kind in network.kinds]
    units = [network.units(kind) for kind in kinds]
    if network.kinds & TRIGONOMETRIC:
        units.append(network.angle_units)
    marks = [f"{network.mark(kind).strip()} {words(f'kind.{kind}')}" for kind in kinds if network.mark(kind)]
    read = dict.fromkeys(words("page.dms") if each.large == "dms" else each.large for each in units)
    differenced = dict.fromkeys(each.small for each in units)
    text = words(
        "page.conventions",
        read=", ".join(read),
        differenced=", ".join(differenced),
        axes=axes_phrase(network, words),
    )
    return f"{text} {', '.join(marks)}." if marks else text
