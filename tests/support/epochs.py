"""Random epochs of any example network, and variants of the examples that print other sheets.

An epoch is the baseline's own rows, changed by exact geometry and by the noise of two surveys.
"""

import math
import shutil
from dataclasses import replace

import sheetgen
from sheetgen.network.model import Epoch
from tests.support import cases
from tests.support.survey import ANGULAR, observe, read_csv, write_csv

HEIGHTS = ("instrument_height", "target_height")
DEGREES_PER_GON = 0.9
# Single readings of one sight scatter by this share of its standard deviation, so that means need rounding.
SCATTER = 0.3


def dms_text(degrees):
    """To a tenth of a second, as the sheets take it."""
    minutes, tenths = divmod(round(abs(degrees) * 36_000), 600)
    return f"{'-' if degrees < 0 else ''}{minutes // 60}-{minutes % 60:02}-{tenths / 10:04.1f}"


def degrees_of(text):
    size = sum(float(part) / 60**rank for rank, part in enumerate(text.lstrip("-").split("-")))
    return -size if text.startswith("-") else size


def in_dms(folder):
    rows = read_csv(folder / "baseline.csv")
    for row in rows:
        if row["kind"] in ANGULAR:
            row["value"] = dms_text(float(row["value"]) * DEGREES_PER_GON)
    write_csv(folder / "baseline.csv", rows)
    cases.edit(folder / "network.toml", 'angles = "gon"', 'angles = "dms"')


def without_values(folder):
    write_csv(folder / "baseline.csv", [row | {"value": ""} for row in read_csv(folder / "baseline.csv")])


def with_two_fixed_points(folder):
    rows = read_csv(folder / "points.csv")
    for row in [row for row in rows if row["role"] == "fixed"][2:]:
        row["role"] = "auxiliary"
    write_csv(folder / "points.csv", rows)


def variant(name, change, scratch):
    folder = shutil.copytree(cases.NETWORKS / name, scratch / f"{name}-{change.__name__}")
    change(folder)
    return folder


class Epochs:
    def __init__(self, folder, scratch):
        self.network = sheetgen.read_network(folder)
        self.rows = read_csv(folder / "baseline.csv")
        self.scratch = scratch
        self.fixed = self.network.with_role("fixed")
        self.still = {
            name: (point.x_m or 0.0, point.y_m or 0.0, point.h_m or 0.0)
            for name, point in self.network.points.items()
        }
        kinds = self.network.kinds
        self.has_heights = bool(kinds & {"height", "zenith", "reciprocal"})
        self.has_plan = "height" not in kinds

    def shift(self, chance, least_mm, most_mm):
        """In any direction in which the network measures."""
        towards = [
            chance.gauss(0, 1) if seen else 0.0 for seen in (self.has_plan, self.has_plan, self.has_heights)
        ]
        scale = chance.uniform(least_mm, most_mm) / math.hypot(*towards)
        return tuple(scale * each for each in towards)

    def shifts(self, chance, moved_count, least_mm, most_mm):
        """These many fixed points moved, and every other free point by up to `largest_shift`."""
        largest_mm = self.network.largest_shift_mm
        shifts = {
            name: self.shift(chance, 0, largest_mm) for name in self.network.with_role("target", "auxiliary")
        }
        return shifts | {
            name: self.shift(chance, least_mm, most_mm) for name in chance.sample(self.fixed, moved_count)
        }

    def epoch(self, chance, shifts_mm):
        """Circles are set anywhere, and instruments and targets up to 5 cm higher or lower than before."""
        moved = {
            name: [metres + mm / 1000 for metres, mm in zip(at, shifts_mm.get(name, (0, 0, 0)), strict=True)]
            for name, at in self.still.items()
        }
        drawn = {}

        def once(key, draw, *arguments):
            return drawn.setdefault(key, draw(*arguments))

        rows = []
        for row in self.rows:
            sight = (row["kind"], row["station"], row["target"], row.get("backsight"))
            noise = once(sight, chance.gauss, 0, math.sqrt(2))
            if row.get("set"):
                noise += chance.gauss(0, SCATTER)
            if row.get("zenith"):
                rows.append(self._trigonometric(row, moved, noise))
                continue
            raised = {
                column: round(float(row[column]) + once((column, row[end]), chance.uniform, -0.05, 0.05), 4)
                for column, end in zip(HEIGHTS, ("station", "target"), strict=True)
                if row.get(column)
            }
            circle = once((row["station"], row.get("set")), chance.random)
            rows.append(self._reading(row, raised, moved, noise, circle))
        return self._as_epoch(rows)

    def _as_epoch(self, rows):
        """Plain values in gon need no file, which would take longer to read than the sheets to work."""
        is_plain = self.network.angles == "gon" and rows[0].keys() == {"kind", "station", "target", "value"}
        if not is_plain:
            return cases.epoch_of(self.network, rows, self.scratch)
        pairs = zip(self.network.observations, rows, strict=True)
        return Epoch("simulated", tuple(replace(each, value=float(row["value"])) for each, row in pairs))

    def _trigonometric(self, row, moved, noise):
        """The side's change is put into the height of its target, and noise into a zenith angle."""
        rise_m = [at[row["target"]][2] - at[row["station"]][2] for at in (self.still, moved)]
        row = row | {"zenith": f"{float(row['zenith']) + noise * self.network.sigma['zenith'] / 1e4:.5f}"}
        if row.get("target_height"):
            row["target_height"] = f"{float(row['target_height']) - (rise_m[1] - rise_m[0]):.4f}"
        return row

    def _exact_change(self, row, raised, moved):
        """In gon or metres. The instrument's axis keeps its tilt."""
        if row["kind"] == "bubble":
            return 0.0
        sight = {key: row[key] for key in ("station", "target", "backsight") if row.get(key)}
        sight["kind"] = row["kind"].removeprefix("axis-")
        before = observe(sight | {column: float(row[column]) for column in raised}, self.still)
        return (observe(sight | raised, moved) - before + 200) % 400 - 200

    def _reading(self, row, raised, moved, noise, circle):
        kind = row["kind"]
        units = self.network.units(kind)
        is_angle = kind.removeprefix("axis-") in ANGULAR
        is_dms = is_angle and self.network.angles == "dms"
        sigma = float(row.get("sigma") or self.network.sigma[kind]) * math.sqrt(float(row.get("setups") or 1))
        change = self._exact_change(row, raised, moved) * (DEGREES_PER_GON if is_dms else 1)
        change += noise * sigma / units.small_per_large
        if not row.get("value"):
            return row | raised | {"difference": f"{change * units.small_per_large:.1f}"}
        value = (degrees_of if is_dms else float)(row["value"]) + change
        if kind == "direction":
            value = (value + circle * units.circle) % units.circle
        decimals = max(len(row["value"].partition(".")[2]), 2)
        return row | raised | {"value": dms_text(value) if is_dms else f"{value:.{decimals}f}"}
