"""Which row of the conditions is the baseline's, and dates that cannot be right."""

import re
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from itertools import pairwise
from pathlib import PurePath

from sheetgen.adjustment.series.doubts import name_pattern, numbers_in
from sheetgen.network.model import Conditions, Network
from sheetgen.notices import Notice

BASELINE = "baseline"  # names its row in the conditions, whatever its file is called
# Not bounded by today, so that a result does not depend on the day on which it is computed.
PLAUSIBLE_YEARS = range(1900, 2100)
# A first or last epoch this far from the rest, in days and in their longest pause, has likely a wrong decade.
LONG_PAUSE_DAYS = 5 * 365
LONG_PAUSE_RATIO = 4
FEWEST_DIGITS_OF_DATE = 3  # as in 3-21
DOUBT_CODES = ("implausible_date", "isolated_date", "dates_out_of_order", "epoch_before_baseline")


def baseline_file(network: Network) -> PurePath:
    """Empty for a pack, which does not keep it."""
    return PurePath(network.observations[0].place.file if network.observations else "")


def baseline_row(network: Network, conditions: Mapping[str, Conditions], epochs: Collection[str]) -> str:
    """The baseline of a carried network was once an epoch, and its row under that name comes first."""
    own_names = (network.carried_to, baseline_file(network).stem)
    return next((name for name in own_names if name in conditions and name not in epochs), BASELINE)


def days_of(conditions: Mapping[str, Conditions], names: Sequence[str]) -> dict[str, date]:
    return {name: day for name in names if name in conditions and (day := conditions[name].day)}


def _implausible(days: Mapping[str, date]) -> list[str]:
    return [name for name, day in days.items() if day.year not in PLAUSIBLE_YEARS]


def on_years(days: Mapping[str, date]) -> list[Notice]:
    return [
        Notice("warning.implausible_date", epoch=name, day=str(days[name])) for name in _implausible(days)
    ]


def on_baseline_date(
    network: Network, conditions: Mapping[str, Conditions], epochs: Sequence[str]
) -> list[Notice]:
    row = baseline_row(network, conditions, epochs)
    start = days_of(conditions, [row]).get(row)
    if start is None or row in epochs:
        return []
    if early := [name for name, day in days_of(conditions, epochs).items() if day < start]:
        return [Notice("warning.epoch_before_baseline", epochs=early, row=row, day=str(start))]
    return on_years({row: start})


def _far_from_rest(days: Mapping[str, date]) -> list[str]:
    names = [name for name, day in days.items() if day.year in PLAUSIBLE_YEARS]
    pauses = [(days[later] - days[earlier]).days for earlier, later in pairwise(names)]
    if len(pauses) < 2:
        return []
    ends = ((names[0], pauses[0], pauses[1:]), (names[-1], pauses[-1], pauses[:-1]))
    return [name for name, own, rest in ends if own > max(LONG_PAUSE_DAYS, LONG_PAUSE_RATIO * max(rest))]


def _spells_its_date(name: str, day: date) -> bool:
    """The numbers of such a name, as of 170326, need not grow with time."""
    digits = "".join(re.findall(r"\d", name))
    year = f"{day.year % 100:02}"
    return len(digits) >= FEWEST_DIGITS_OF_DATE and year in digits and str(day.month) in digits


def _against_numbers(days: Mapping[str, date]) -> list[tuple[str, str]]:
    """Each epoch that is dated after one of a higher number, with the highest such."""
    highest: dict[str, str] = {}
    pairs = []
    for name in days:
        before = highest.setdefault(name_pattern(name), name)
        if numbers_in(name) >= numbers_in(before):
            highest[name_pattern(name)] = name
        elif not all(_spells_its_date(each, days[each]) for each in (name, before)):
            pairs.append((name, before))
    return pairs


def on_dates(days: Mapping[str, date]) -> list[Notice]:
    """`days` are those of a series, in order of date."""
    warnings = on_years(days)
    warnings += [
        Notice("warning.isolated_date", epoch=name, day=str(days[name])) for name in _far_from_rest(days)
    ]
    overtaken: dict[str, list[str]] = {}
    for name, before in _against_numbers(days):
        overtaken.setdefault(before, []).append(name)
    return warnings + [
        Notice("warning.dates_out_of_order", epoch=name, day=str(days[name]), later=later)
        for name, later in overtaken.items()
    ]


def may_be_latest(days: Mapping[str, date]) -> list[str]:
    """Of a series in order of date: the other epochs that may be the latest, if a doubtful date is wrong."""
    if len(days) < 2:
        return []
    *earlier, latest = days
    rivals = [before for name, before in _against_numbers(days) if name == latest]
    if not rivals:
        doubtful = [*_implausible(days), *_far_from_rest(days)]
        rivals = [earlier[-1] if name == latest else name for name in doubtful]
        # Where the names are numbered alike, they confirm the order.
        rivals = [name for name in rivals if name_pattern(name) != name_pattern(latest)]
    return list(dict.fromkeys(rivals))
