"""Years of simulated epochs for the example dam, from exact geometry. docs/structure.md states the model."""

import cmath
import math
import random
from datetime import date
from pathlib import Path

from sheetgen.files.export import csv_text, require_new_folder
from sheetgen.network.axis import Position, axis_through, positions
from sheetgen.network.model import Conditions, Network
from sheetgen.storage.text import write_text

EXAMPLE = "dam-65"
FOLDER = "series"
MOST_YEARS = 40
SEED = 1964
# The baseline was observed at the mean water level, on a day when the season's effect is nil.
BASELINE_DAY = date(2019, 11, 15)
EPOCHS_PER_YEAR = 6
DAYS_PER_YEAR = 365.25
MEAN_WATER_LEVEL_M = 410.0
# At the crown of the crest, downstream.
WATER_MM_PER_M = 0.7
WINTER_MM = 2.0
# Of the crest's movement, in the group of that name.
SHARES = {"crest": 1.0, "upper": 0.8, "middle": 0.6, "lower": 0.4, "toe": 0.2}
DRIFTS_MM_PER_YEAR = {"T31": 2.4, "T32": 2.0, "T36": 1.2}
GON_PER_CC = 1e-4


def _years(day: date) -> float:
    return (day - BASELINE_DAY).days / DAYS_PER_YEAR


def _conditions(count: int, chance: random.Random) -> Conditions:
    """Of the epoch with this number, from 0. Wet and dry years keep the water level apart from the season."""
    year, in_year = divmod(count, EPOCHS_PER_YEAR)
    day = date(BASELINE_DAY.year + 1 + year, 1 + in_year * 12 // EPOCHS_PER_YEAR, chance.randint(8, 22))
    season_rad = math.tau * _years(day)
    level_m = -3.0 * math.cos(season_rad) + 3.0 * math.sin(season_rad / 2.7) + chance.uniform(-3.0, 3.0)
    temperature_c = 8.0 - 10.0 * math.sin(season_rad + 0.4) + chance.uniform(-2.0, 2.0)
    return Conditions(day, round(MEAN_WATER_LEVEL_M + level_m, 1), round(temperature_c, 1))


def _across_mm(network: Network, placed: dict[str, Position], conditions: Conditions) -> dict[str, float]:
    assert conditions.day and conditions.water_level_m
    years = _years(conditions.day)
    crown_mm = WATER_MM_PER_M * (conditions.water_level_m - MEAN_WATER_LEVEL_M)
    crown_mm += WINTER_MM * math.sin(math.tau * years)
    length_m = axis_through(network.structure.axis).length_m
    return {
        point: crown_mm * share * math.sin(math.pi * placed[point].chainage_m / length_m)
        + DRIFTS_MM_PER_YEAR.get(point, 0.0) * years
        for group, share in SHARES.items()
        for point in network.structure.groups[group]
    }


def _readings(
    network: Network, shifts_m: dict[str, complex], true_gon: list[float], chance: random.Random
) -> str:
    orientations_gon = {setup: chance.uniform(0, 400) for setup in network.direction_sets}
    rows: list[list[object]] = [["kind", "station", "target", "value"]]
    for each, initial_gon in zip(network.observations, true_gon, strict=True):
        sight_m = network.points[each.target].plan_m - network.points[each.station].plan_m
        turn_gon = cmath.phase(1 + shifts_m.get(each.target, 0j) / sight_m) * 200 / math.pi
        noise_gon = chance.gauss(0, network.sigma[each.kind] * GON_PER_CC)
        reading_gon = initial_gon + turn_gon + noise_gon + orientations_gon[each.setup]
        rows.append([each.kind, each.station, each.target, f"{reading_gon % 400:.5f}"])
    return csv_text(rows)


def write_series(folder: Path, network: Network, years: int) -> None:
    """The epochs in `folder`/series, and beside it their conditions and the shifts that were planted."""
    conditions_path = folder / f"{FOLDER}-conditions.csv"
    planted_path = folder / f"{FOLDER}-planted-shifts.csv"
    for path in (folder / FOLDER, conditions_path, planted_path):
        require_new_folder(path)
    chance = random.Random(SEED)
    placed = positions(network)
    # The baseline's readings have errors too, which every epoch then shares.
    true_gon = [
        (each.value or 0.0) - chance.gauss(0, network.sigma[each.kind] * GON_PER_CC)
        for each in network.observations
    ]
    dated: list[list[object]] = [["epoch", "date", "water_level", "temperature"]]
    dated.append(["baseline", str(BASELINE_DAY), MEAN_WATER_LEVEL_M, ""])
    planted: list[list[object]] = [["epoch", "point", "across"]]
    (folder / FOLDER).mkdir(exist_ok=True)
    for count in range(years * EPOCHS_PER_YEAR):
        conditions = _conditions(count, chance)
        name = str(conditions.day)
        across_mm = _across_mm(network, placed, conditions)
        shifts_m = {point: placed[point].across * size_mm / 1000 for point, size_mm in across_mm.items()}
        write_text(folder / FOLDER / f"{name}.csv", _readings(network, shifts_m, true_gon, chance))
        dated.append([name, name, conditions.water_level_m, conditions.temperature_c])
        planted += [[name, point, round(size_mm, 3)] for point, size_mm in across_mm.items()]
    write_text(conditions_path, csv_text(dated))
    write_text(planted_path, csv_text(planted))
