"""How people head the columns of instrument and target heights."""

from itertools import product

_HEIGHT = "height heights ht hgt wysokość wys"
_INSTRUMENT = "instrument instr inst ins theodolite instrumentu teodolitu tachimetru"
_REFLECTOR = "prism reflector refl signal rod pole lustra pryzmatu reflektora sygnału tarczy tyczki"


def _phrases(heights: str, things: str) -> list[str]:
    return [
        phrase
        for height, thing in product(heights.split(), things.split())
        for phrase in (f"{thing}_{height}", f"{height}_{thing}", f"{height}_of_{thing}")
    ]


def _spellings(phrases: list[str], abbreviations: str) -> str:
    return " ".join(word + unit for word in [*phrases, *abbreviations.split()] for unit in ("", "_m"))


# `station_h` and `target_h` are left out, as they may be the points' own elevations.
HEIGHT_SPELLINGS = {
    "instrument_height": _spellings(
        _phrases(f"{_HEIGHT} h", _INSTRUMENT) + _phrases(_HEIGHT, "station stn setup"), "hi ih"
    ),
    "target_height": _spellings(
        _phrases(f"{_HEIGHT} h", _REFLECTOR) + _phrases(_HEIGHT, "target tgt targ celu"), "ht th hr rh"
    ),
}
