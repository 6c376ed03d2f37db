"""What a solution gains when its epochs were adjusted separately. The field names are those of its JSON."""

from sheetgen.adjustment.records import Record


class AdjustedEpoch(Record):
    """`m0` is in the solution's `m0_unit`, and None with no redundancy."""

    coordinates: dict[str, dict[str, float]]  # by point and axis, in metres
    observations: int
    redundancy: int
    m0: float | None


class Separately(Record):
    initial: AdjustedEpoch
    current: AdjustedEpoch
    free_stations: list[str]
    turning_points: list[str]  # those of `free_stations` that are unlisted, and only levelled through
    new_points: list[str]  # permanent, but not determined by the baseline
    refraction: float | None  # the coefficient applied, where there are zenith angles
