"""What is fitted to a point's series. The names are the JSON's, and each `band` is half a 95% interval."""

from enum import StrEnum

from sheetgen.adjustment.records import Record


class Reason(StrEnum):
    """Why something was not fitted. Each is a key of the catalogue's section `declined`."""

    NO_DATES = "no_dates"
    HELD_BY_DATUM = "held_by_datum"
    TOO_FEW_FOR_TREND = "too_few_for_trend"
    TOO_FEW_FOR_MODEL = "too_few_for_model"
    TOO_SHORT = "too_short"
    NO_WATER_LEVEL = "no_water_level"
    LEVEL_FOLLOWS_SEASON = "level_follows_season"
    TIME_NOT_SEPARABLE = "time_not_separable"
    LATEST_UNDETERMINED = "latest_undetermined"
    LATEST_WITHOUT_LEVEL = "latest_without_level"
    LATEST_AFTER_BREAK = "latest_after_break"
    LEVEL_OUTSIDE_RANGE = "level_outside_range"
    SEASON_OUTSIDE_RANGE = "season_outside_range"
    TIME_OUTSIDE_RANGE = "time_outside_range"


class Rate(Record):
    mm_per_year: float
    error_mm_per_year: float
    band_mm_per_year: float
    significant: bool


class Model(Record):
    """Water level, season and time, fitted to the epochs before the latest."""

    epochs: int
    drift: Rate
    # The mean slope over the levels fitted. None if the level never changed.
    water_mm_per_m: float | None
    water_band_mm_per_m: float | None
    season_mm: float | None  # the amplitude of the yearly wave, if the epochs are spread round the year
    scatter_mm: float  # of one epoch about the model
    scatter_ratio: float  # that over the error of measuring
    # By epoch of the history, and None where the model does not reach.
    fitted_mm: list[float | None]
    reversible_mm: list[float | None]  # the part due to level and season, whose mean is zero


class Prediction(Record):
    """The latest epoch against the model of those before it."""

    observed_mm: float
    predicted_mm: float
    departure_mm: float
    band_mm: float
    significant: bool


class Trend(Record):
    """Of one component of one point."""

    point: str
    component: str
    epochs: int
    rate: Rate | None  # of a straight line, reversible movement included
    model: Model | None
    latest: Prediction | None
    declined: Reason | None  # why the first of those three that is None is so

    @property
    def rates(self) -> dict[str, Rate]:
        """`rate` and `drift`, as far as they were fitted."""
        both = {"rate": self.rate, "drift": self.model.drift if self.model else None}
        return {name: each for name, each in both.items() if each}
