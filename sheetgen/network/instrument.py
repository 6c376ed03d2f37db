"""The errors that a whole epoch's readings can share. Each is a change since the baseline."""

from sheetgen.errors import BadValue, did_you_mean
from sheetgen.network.kinds.kind import CONSTANT, REFRACTION, SCALE

__all__ = ["CONSTANT", "ERRORS", "REFRACTION", "SCALE", "SYMBOLS", "UNITS", "error_names"]

ERRORS = (SCALE, CONSTANT, REFRACTION)
UNITS = {SCALE: "ppm", CONSTANT: "mm", REFRACTION: ""}
SYMBOLS = {SCALE: "Δs", CONSTANT: "Δc", REFRACTION: "Δk"}
NONE = "none"


def error_names(given: object) -> tuple[str, ...]:
    """From a list of names, or from text that parts them by commas. "none" stands for no name."""
    items = given.split(",") if isinstance(given, str) else given
    remedy = f"Name any of {', '.join(ERRORS)}, or {NONE}"
    if not isinstance(items, list | tuple | set | frozenset):
        raise BadValue("estimate must be a list of names", remedy)
    names = {str(item).strip().lower() for item in items}
    for name in sorted(names - {*ERRORS, NONE}):
        raise BadValue(f"estimate cannot be '{name[:40]}'", did_you_mean(name, ERRORS, remedy))
    if NONE in names and len(names) > 1:
        raise BadValue(f"estimate has '{NONE}' beside other names", remedy)
    return tuple(name for name in ERRORS if name in names)
