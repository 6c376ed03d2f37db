"""Every GSI word that the readers left, by name. What could shift a point is a warning.

The meanings are those of Leica's word indexes, as GeoComPy 1.0 lists them. They are worded in the
catalogue's section [gsi_meaning].
"""

import re

from sheetgen.files.gsi_station import MEASUREMENTS
from sheetgen.files.gsi_words import INFORMATION_WORDS, Block
from sheetgen.files.remarks import Remarks
from sheetgen.notices import Notice
from sheetgen.storage.text import printable

# Labels, and what the instrument computed from the readings or has already applied to them.
_WITHOUT_EFFECT = {
    index: meaning
    for meaning, indexes in {
        "job": "12 13 590 591 592 593 594 595 599 913 914",
        "time": "17 18 19 560 561 562",
        "orientation": "25",
        "computed_height": "33 374",
        "remarks": "71 72 73 74 75 76 77 78 79",
        "coordinates": "81 82 83 84 85 86",
        "air": "95 531 532 533 538",
        "statistics": "390 391 392 571 572 573 574",
    }.items()
    for index in indexes.split()
}
_KNOWN_WORDS = frozenset({"16", "21", "22", "31", "32", "51", "58", "59", "87", "88", "330", "333", "334"})
_CODE_WORDS = INFORMATION_WORDS | {"41"}
# A number may be a height or an offset, and these words may strike a reading out.
_MAY_ACT = re.compile(r"[1-9!]|DEL|ERR|CANC|UNDO|IGN|REP|OFF|ECC|EXC", re.IGNORECASE)


def _word(index: str) -> Notice:
    meaning = _WITHOUT_EFFECT.get(index, index if index in _KNOWN_WORDS else "unknown")
    return Notice("phrase.gsi_word", index=index, meaning=meaning)


def name_unused(blocks: list[Block], levelling: bool, remarks: Remarks) -> None:
    harmless: dict[Notice, list[Block]] = {}
    codes: dict[Notice, list[Block]] = {}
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
                harmless.setdefault(_word(index), []).append(block)
            elif is_sight and index in MEASUREMENTS:
                # A planned observation that is left without a value has a warning of its own.
                harmless.setdefault(_word(index), []).append(block)
            else:
                remarks.warn(Notice("warning.gsi_unused_word", word=_word(index)), block.place)
    if codes:
        remarks.warn(
            Notice("warning.gsi_unknown_codes", codes=list(codes)),
            *(block.place for found in codes.values() for block in found),
        )
    if harmless:
        remarks.note(
            Notice("note.gsi_unused_words", words=list(harmless)),
            *(block.place for found in harmless.values() for block in found),
        )


def _sort_code(
    block: Block, indexes: list[str], harmless: dict[Notice, list[Block]], codes: dict[Notice, list[Block]]
) -> None:
    shown = Notice("phrase.gsi_code", code=printable(block.text("41")) or Notice("phrase.gsi_no_code"))
    if contents := [
        Notice("phrase.gsi_content", index=index, text=printable(block.text(index)))
        for index in indexes
        if index != "41"
    ]:
        shown = Notice("phrase.gsi_code_with", code=shown, contents=contents)
    may_act = any(_MAY_ACT.search(block.text(index)) for index in indexes)
    (codes if may_act else harmless).setdefault(shown, []).append(block)
