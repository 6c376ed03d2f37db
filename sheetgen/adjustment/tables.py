"""Tables that follow from an adjustment alone are kept with it, for the next epoch with the same sights."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar, cast

from sheetgen.adjustment.chain import Adjustment

Arguments = ParamSpec("Arguments")
Table = TypeVar("Table")

# Of each function. A history asks for one datum, and now and then for a few others.
TABLES_KEPT = 6


def kept_with_adjustment(
    compute: Callable[Concatenate[Adjustment, Arguments], Table],
) -> Callable[Concatenate[Adjustment, Arguments], Table]:
    """The other arguments must be hashable, and no caller may change the result."""

    @wraps(compute)
    def kept(adjustment: Adjustment, /, *arguments: Arguments.args, **named: Arguments.kwargs) -> Table:
        tables = adjustment.tables.setdefault(compute, {})
        key: Hashable = (arguments, *named.items())
        table = tables.pop(key) if key in tables else compute(adjustment, *arguments, **named)
        tables[key] = table
        if len(tables) > TABLES_KEPT:
            del tables[next(iter(tables))]  # the one unused for longest
        return cast(Table, table)

    return kept
