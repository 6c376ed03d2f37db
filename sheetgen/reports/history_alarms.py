"""The limits that each point has passed in a history: the network's, and those of `--alarm` alike."""

from collections import defaultdict
from typing import NamedTuple

from sheetgen.adjustment.history import History
from sheetgen.adjustment.solution import MOVED
from sheetgen.network.structure import ALARM, LENGTH, LEVELS, TOTAL


class Passing(NamedTuple):
    rank: int  # of the epoch
    level: str
    component: str
    on: str
    value_mm: float
    limit_mm: float
    remarks: tuple[str, ...]  # keys of the catalogue's section `passed`

    @property
    def gravity(self) -> tuple[int, float]:
        return LEVELS.index(self.level), self.value_mm / self.limit_mm


class PointAlarms(NamedTuple):
    point: str
    now: Passing | None  # the gravest in the latest epoch
    worst: Passing
    ranks: list[int]  # of the epochs in which it passed any limit
    first_ranks: dict[str, int]  # by level: of the first epoch in which a value was at it

    @property
    def shown(self) -> Passing:
        return self.now or self.worst


def _passings(history: History) -> dict[str, list[Passing]]:
    ranks = {each.epoch: rank for rank, each in enumerate(history.solutions)}
    found = defaultdict(list)
    for each in history.exceedances:
        remarks: tuple[str, ...] = (each.certainty,)
        found[each.point].append(
            Passing(
                ranks[each.epoch], each.level, each.component, each.on, each.value_mm, each.limit_mm, remarks
            )
        )
    for alarm in history.alarms:
        remarks = () if alarm.verdict == MOVED else ("unproven",)
        remarks += ("unchecked",) if alarm.unchecked else ()
        found[alarm.point].append(
            Passing(ranks[alarm.epoch], ALARM, LENGTH, TOTAL, alarm.shift_mm, alarm.limit_mm, remarks)
        )
    return found


def alarms_by_point(history: History) -> list[PointAlarms]:
    """Those beyond a limit now come first, and among them the gravest."""
    latest = len(history.solutions) - 1
    points = [
        PointAlarms(
            point,
            max((each for each in own if each.rank == latest), key=lambda each: each.gravity, default=None),
            max(own, key=lambda each: each.gravity),
            sorted({each.rank for each in own}),
            {each.level: each.rank for each in sorted(own, key=lambda each: -each.rank)},
        )
        for point, own in _passings(history).items()
    ]
    return sorted(points, key=lambda each: (each.now is not None, each.shown.gravity), reverse=True)


def levels_now(history: History) -> dict[str, str]:
    return {each.point: each.now.level for each in alarms_by_point(history) if each.now}


def levels_in(history: History, epoch: str) -> dict[str, str]:
    """By point, the gravest level that it passes in this epoch."""
    rank = [each.epoch for each in history.solutions].index(epoch)
    return {
        point: max(levels, key=LEVELS.index)
        for point, own in _passings(history).items()
        if (levels := [each.level for each in own if each.rank == rank])
    }


def limits_of_series(history: History) -> dict[tuple[str, str], list[tuple[str, float]]]:
    """By point and component, each level on the total with its signed value in mm.

    A limit on the length is given for every component, since none can pass it unless the length does.
    """
    components = defaultdict(list)
    for series in history.point_series:
        components[series.point].append(series.component)
    limits = defaultdict(list)
    on_length = [(point, ALARM, size_mm) for point, size_mm in history.limits_mm.items()]
    for watched, levels_mm in history.thresholds_mm.items():
        for level, size_mm in levels_mm.items() if watched.on == TOTAL else ():
            if watched.component == LENGTH:
                on_length.append((watched.point, level, size_mm))
            else:
                signed_mm = size_mm if watched.sign == "+" else -size_mm
                limits[watched.point, watched.component].append((level, signed_mm))
    for point, level, size_mm in dict.fromkeys(on_length):
        for component in components[point]:
            limits[point, component] += [(level, size_mm), (level, -size_mm)]
    return dict(limits)
