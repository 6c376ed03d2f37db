"""Which way the shifts are counted, in words."""

from sheetgen.adjustment.equations import first_lines
from sheetgen.errors import listing
from sheetgen.language import Words
from sheetgen.network.kinds import KINDS
from sheetgen.network.model import Network


def axes_phrase(network: Network, words: Words) -> str:
    sees = "".join(KINDS[kind].sees for kind in network.kinds)
    lines = [f"{each.station}→{each.backsight}" for each in first_lines(network)]
    parts = [_plan_phrase(network, words)] * ("x" in sees or bool(lines))
    parts += [words("page.across", lines=listing(lines, 3))] * bool(lines)
    return ", ".join(parts + [words("page.up")] * ("h" in sees))


def _plan_phrase(network: Network, words: Words) -> str:
    """Turned or computed axes are not those of the compass, and must not be named so."""
    if network.face:
        side = "page.face_left" if network.handedness > 0 else "page.face_right"
        return words(side, line="→".join(network.face))
    x, y = (words(f"compass.{letter}") for letter in network.axes)
    phrase = words("page.axes", x=x, y=y)
    return f"{phrase} {words('page.assumed_north', station=network.north_at)}" if network.north_at else phrase
