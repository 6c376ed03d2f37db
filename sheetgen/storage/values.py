"""Numbers and angles as people write them."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache

from sheetgen import limits
from sheetgen.errors import BadValue
from sheetgen.storage.spreadsheet import StoredNumber

_SIGNS = str.maketrans({"−": "-", "–": "-", "‐": "-", "‑": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " "})
_PLAIN = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d{1,3})?", re.ASCII)
_SIMPLE = re.compile(r"-?[0-9]{1,8}(?:\.[0-9]{1,20})?").fullmatch
_GROUPED = re.compile(r"[+-]?\d{1,3}(?:([ ,.'’])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.ASCII)
_THOUSAND_OR_FRACTION = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_MARKED_DEGREES = re.compile(
    rf"{_PART}\s*(?:°|º|˚|deg|d)\s*(?:{_PART}\s*['′’m]\s*(?:{_PART}\s*(?:\"|″|”|''|′′|’’|s)?)?)?", re.ASCII
)
_MARKED_GON = re.compile(
    rf"{_PART}\s*(?:gon|grad|g|ᵍ)\s*(?:{_PART}\s*[cᶜ]\s*(?:{_PART}\s*(?:cc|ᶜᶜ)?)?)?", re.ASCII
)
_THREE_PARTS = re.compile(
    r"(\d{1,3})(?:\s*[-:]\s*|\s+)(\d\d?)(?:\s*[-:]\s*|\s+)(\d\d?(?:[.,]\d+)?)", re.ASCII
)

UNIT_NAMES = {
    word: unit
    for unit, words in {
        "m": "m metres meters",
        "mm": "mm",
        "cm": "cm",
        "dm": "dm",
        "km": "km",
        "µm": "um \u03bcm",
        "0.1 mm": "0.1mm 0,1mm 1/10mm",
        "0.01 mm": "0.01mm 0,01mm 1/100mm",
        "inch": "inch inches",
        "ft": "ft feet",
        "gon": "gon g grad grads",
        "cc": "cc",
        "mgon": "mgon",
        "°": "° deg degrees dms",
        "″": '″ " s sec arcsec',
        "′": "′ arcmin",
        "rad": "rad",
        "mrad": "mrad",
    }.items()
    for word in words.split()
}


PACKED = "ddd.mmss"
DECIMAL = "decimal"


@lru_cache(maxsize=64)
def stated_unit(text: str) -> str | None:
    """The unit that a heading's brackets name, if any."""
    return UNIT_NAMES.get(text.replace(" ", "").casefold())


@lru_cache(maxsize=64)
def stated_notation(text: str) -> str:
    """PACKED or DECIMAL, if a heading's brackets or a setting say how plain numbers stand for degrees."""
    word = text.strip().casefold()
    if re.fullmatch(r"d+[.,]?mms+", word):
        return PACKED
    return DECIMAL if word in (DECIMAL, "decimal degrees") else ""


def number(text: str, what: str = "value") -> float:
    """With a decimal point or comma, any minus sign, and thousands set apart where that is unmistakable."""
    if _SIMPLE(text):
        return float(text)
    cleaned = text.translate(_SIGNS)
    cleaned = cleaned.strip().removeprefix("'")
    if len(cleaned) > 60 or not _PLAIN.fullmatch(cleaned):
        cleaned = re.sub(r"^([+-]) ", r"\1", cleaned[:61])
        if grouped := _GROUPED.fullmatch(cleaned):
            cleaned = cleaned.replace(grouped[1], "")
        if len(cleaned) > 60 or not _PLAIN.fullmatch(cleaned):
            raise BadValue(
                f"the {what} '{text[:40]}' is not a finite number", "Write it like 12.345 or 12,345"
            )
    value = float(cleaned.replace(",", "."))
    if abs(value) >= limits.MAGNITUDE:
        raise BadValue(f"the {what} '{text[:40]}' is impossibly large", "Check the figure and its unit")
    return value


def positive(value: float | None, what: str) -> float | None:
    if value is not None and value < 1 / limits.MAGNITUDE:
        raise BadValue(f"the {what} is {value:g}", "Give a number above zero")
    return value


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that a column's numbers use between whole and fraction."""
    typed = (text for text in texts if not isinstance(text, StoredNumber))
    return {match[1] for text in typed if (match := re.search(r"([.,])\d+$", text[:60]))}


def require_plain_mark(text: str, marks_in_column: set[str], what: str) -> None:
    if len(marks_in_column) > 1 and (match := _THOUSAND_OR_FRACTION.fullmatch(text)) and match[1] == ",":
        raise BadValue(
            f"the {what} '{text}' may be a fraction or thousands, as its column has both points and commas",
            "Use one decimal mark throughout, and no thousands separator",
        )


def _from_parts(text: str, parts: tuple[str | None, ...], per_unit: int) -> float:
    given = [part.replace(",", ".") for part in parts if part is not None]
    if any("." in part for part in given[:-1]) or any(float(part) >= per_unit for part in given[1:]):
        raise BadValue(
            f"the angle '{text}' has an impossible part", f"Keep its minutes and seconds below {per_unit}"
        )
    return sum(float(part) / per_unit**rank for rank, part in enumerate(given))


def _packed_parts(text: str) -> tuple[str, str, str]:
    """Spreadsheets drop the last zeros, and write small numbers with an exponent."""
    whole, _, digits = f"{Decimal(repr(abs(number(text)))):f}".partition(".")
    digits = digits.ljust(4, "0")
    return whole, digits[:2], f"{digits[2:4]}.{digits[4:]}"


def unpacked_degrees(text: str) -> float:
    """From DDD.MMSSs."""
    return math.copysign(_from_parts(text, _packed_parts(text), 60), number(text))


def could_be_packed(text: str) -> bool:
    """Whether a plain number might be degrees, minutes and seconds run together as DDD.MMSSs."""
    try:
        return all(float(part) < 60 for part in _packed_parts(text)[1:])
    except BadValue:
        return False


def is_plain_number(text: str) -> bool:
    if _SIMPLE(text):
        return True
    return len(text) <= 60 and bool(_PLAIN.fullmatch(text.translate(_SIGNS).strip()))


def angle(text: str, angles: str, what: str = "value", notation: str = "", other_remedy: str = "") -> float:
    """In gon where `angles` is 'gon', or else in degrees. An angle that names its own unit is converted.

    `notation` is PACKED or DECIMAL where it is known how a plain number stands for degrees. Where it is
    not, the refusal ends with `other_remedy`.
    """
    if notation != PACKED and angles != "dms" and _SIMPLE(text):
        return float(text)
    cleaned = text[:80].translate(_SIGNS).strip().removeprefix("'")
    sign = -1 if cleaned.startswith("-") else 1
    body = re.sub(r"^[+-]\s*", "", cleaned)
    per_degree = 400 / 360 if angles == "gon" else 1.0
    if match := _MARKED_GON.fullmatch(body.lower()):
        return sign * _from_parts(text, match.groups(), 100) * (1.0 if angles == "gon" else 0.9)
    if match := _MARKED_DEGREES.fullmatch(body.lower()):
        return sign * _from_parts(text, match.groups(), 60) * per_degree
    if match := _THREE_PARTS.fullmatch(body):
        if angles == "gon":
            raise BadValue(
                f"the {what} '{text}' may be degrees or gon, in a network whose angles are in gon",
                "Write it as 63.9347 or 63g 93c 47cc, or set angles = 'dms'",
            )
        return sign * _from_parts(text, match.groups(), 60)
    if angles != "gon" and not is_plain_number(cleaned):
        raise BadValue(f"the {what} '{text[:40]}' is not an angle", "Write it like 57-32-28.4")
    value = number(text, what)
    if notation == PACKED:
        return unpacked_degrees(text) * per_degree
    if angles == "dms" and value != int(value) and notation != DECIMAL and could_be_packed(cleaned):
        raise BadValue(
            f"the {what} '{text}' is ambiguous: decimal degrees, or degrees, "
            "minutes and seconds run together",
            f"Write it like 57-32-28.4, or add ° for decimal degrees{other_remedy}",
        )
    return value
