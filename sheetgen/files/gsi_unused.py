"""Every GSI word that the readers left, by name. What could shift a point is a warning.

The meanings are those of Leica's word indexes, as GeoComPy 1.0 lists them.
"""

import re

from sheetgen.errors import listing
from sheetgen.files.gsi_station import MEASUREMENTS
from sheetgen.files.gsi_words import INFORMATION_WORDS, Block, Remarks

# Labels, and what the instrument computed from the readings or has already applied to them.
_WITHOUT_EFFECT = {
    index: meaning
    for meaning, indexes in {
        "instrument and job": "12 13 590 591 592 593 594 595 599 913 914",
        "date and time": "17 18 19 560 561 562",
        "orientation": "25",
        "computed height difference": "33 374",
        "remarks": "71 72 73 74 75 76 77 78 79",
        "coordinates": "81 82 83 84 85 86",
        "air and temperature": "95 531 532 533 538",
        "the level's statistics": "390 391 392 571 572 573 574",
    }.items()
    for index in indexes.split()
}
_MEANINGS = {
    "16": "a station that the network lacks",
    "21": "direction",
    "22": "zenith angle",
    "31": "slope distance",
    "32": "horizontal distance",
    "51": "ppm and prism constant",
    "58": "prism constant",
    "59": "ppm",
    "87": "target height",
    "88": "instrument height",
    "330": "a staff reading outside a line",
    "333": "an intermediate sight",
    "334": "a setting-out sight",
}
_CODE_WORDS = INFORMATION_WORDS | {"41"}
# A number may be a height or an offset, and these words may strike a reading out.
_MAY_ACT = re.compile(r"[1-9!]|DEL|ERR|CANC|UNDO|IGN|REP|OFF|ECC|EXC", re.IGNORECASE)


def name_unused(blocks: list[Block], levelling: bool, remarks: Remarks) -> None:
    harmless: dict[str, list[Block]] = {}
    codes: dict[str, list[Block]] = {}
    for block in blocks:
        left = [
            index
            for index in block.words
            if index != "11" and index not in block.used and not block.is_blank(index)
        ]
        if coded := [index for index in left if index in _CODE_WORDS]:
            _sort_code(block, coded, harmless, codes)
        is_sight = not levelling and "11" in block.words
        for index in (index for index in left if index not in _CODE_WORDS):
            if index in _WITHOUT_EFFECT:
                harmless.setdefault(f"{index} ({_WITHOUT_EFFECT[index]})", []).append(block)
            elif is_sight and index in MEASUREMENTS:
                # A planned observation that is left without a value has a warning of its own.
                harmless.setdefault(f"{index} ({_MEANINGS[index]})", []).append(block)
            else:
                meaning = _MEANINGS.get(index, "of unknown meaning")
                remarks.warn(
                    f"word {index} ({meaning}) is not used. Check that it changes no sight", block.place
                )
    if codes:
        remarks.warn(
            f"these codes are not understood, and are not used: {listing(codes, 8)}. "
            "If one gives a height or an offset, or strikes a reading out, correct the readings",
            *(block.place for found in codes.values() for block in found),
        )
    if harmless:
        remarks.note(
            f"these words are not used: {listing(harmless, 40)}",
            *(block.place for found in harmless.values() for block in found),
        )


def _sort_code(
    block: Block, indexes: list[str], harmless: dict[str, list[Block]], codes: dict[str, list[Block]]
) -> None:
    contents = [f"word {index} '{block.text(index)}'" for index in indexes if index != "41"]
    shown = " with ".join(filter(None, [f"code {block.text('41') or '(none)'}", " and ".join(contents)]))
    may_act = any(_MAY_ACT.search(block.text(index)) for index in indexes)
    (codes if may_act else harmless).setdefault(shown, []).append(block)
