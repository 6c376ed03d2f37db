"""A simulated survey from exact geometry. It shares no code with sheetgen, so it can supply expected values.

Positions are (north, east, up) in metres, shifts the same in mm, and angles in gon.
"""

import csv
import math
import random
from pathlib import Path

GON = 200 / math.pi
ANGULAR = {"direction", "angle", "azimuth", "zenith", "offset-angle", "vertical-offset-angle"}


def bearing(start, end):
    return math.atan2(end[1] - start[1], end[0] - start[0]) * GON


def observe(row, at):
    """The exact reading of a row {kind, station, target, ...}, given each point's position."""
    kind, station, target = row["kind"], at[row["station"]], at[row["target"]]
    level = math.dist(station[:2], target[:2])
    rise = target[2] - station[2]
    raised = rise + row.get("target_height", 0) - row.get("instrument_height", 0)
    if "backsight" not in row:
        return {
            "direction": bearing(station, target) % 400,
            "azimuth": bearing(station, target) % 400,
            "distance": level,
            "height": rise,
            "slope": math.hypot(level, raised),
            "zenith": math.atan2(level, raised) * GON,
        }[kind]
    back = at[row["backsight"]]
    turn = (bearing(station, target) - bearing(station, back) + 200) % 400 - 200
    line_slope = (back[2] - station[2]) / math.dist(station[:2], back[:2])
    return {
        "angle": turn % 400,
        "offset": level * math.sin(turn / GON),
        "offset-angle": turn,
        "vertical-offset": rise - level * line_slope,
        "vertical-offset-angle": (math.atan2(rise, level) - math.atan(line_slope)) * GON,
    }[kind]


def write_csv(path, rows):
    columns = list(dict.fromkeys(column for row in rows for column in row))
    with Path(path).open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    return Path(path)


def read_csv(path):
    lines = Path(path).read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


class Survey:
    """`points` maps an id to (north, east, up, role). `sigma` is by kind, in cc or mm."""

    def __init__(self, points, plan, sigma, settings=""):
        self.points, self.plan, self.sigma, self.settings = points, plan, sigma, settings

    @classmethod
    def of(cls, folder, sigma):
        """The geometry and plan of an example network."""
        points = {
            row["id"]: (float(row["x"]), float(row["y"]), float(row.get("h") or 0), row["role"])
            for row in read_csv(folder / "points.csv")
        }
        keys = ("kind", "station", "target", "backsight")
        plan = [{key: row[key] for key in keys if row.get(key)} for row in read_csv(folder / "baseline.csv")]
        return cls(points, plan, sigma)

    def with_role(self, *roles):
        return [name for name, point in self.points.items() if point[3] in roles]

    def readings(self, shifts_mm=None, noise=None, circles=None, plan=None, decimals=9):
        """`noise` is a random.Random, or None for exact readings. `circles` gives each station's setting."""
        shifts_mm, circles = shifts_mm or {}, circles or {}
        at = {
            name: [
                metres + mm / 1000
                for metres, mm in zip(point[:3], (*shifts_mm.get(name, ()), 0, 0, 0), strict=False)
            ]
            for name, point in self.points.items()
        }
        rows = []
        for row in plan or self.plan:
            value = observe(row, at)
            if noise:
                sigma = self.sigma[row["kind"]] * math.sqrt(row.get("setups", 1))
                sigma += self.sigma.get(f"{row['kind']}_ppm", 0) * value / 1000
                value += noise.gauss(0, sigma) / (1e4 if row["kind"] in ANGULAR else 1e3)
            if row["kind"] == "direction":
                value = (value + circles.get(row["station"], 0)) % 400
            rows.append(row | {"value": f"{value:.{decimals}f}"})
        return rows

    def write(self, folder, baseline=None):
        folder.mkdir(parents=True, exist_ok=True)
        points = [
            {"id": name, "x": x, "y": y, "h": h, "role": role}
            for name, (x, y, h, role) in self.points.items()
        ]
        write_csv(folder / "points.csv", points)
        write_csv(folder / "baseline.csv", baseline or self.readings())
        sigma = "".join(f"{kind} = {value}\n" for kind, value in self.sigma.items())
        settings = f'format = 1\nname = "Simulated"\nangles = "gon"\n{self.settings}\n[sigma]\n{sigma}'
        (folder / "network.toml").write_text(settings, encoding="utf-8")
        return folder

    def random_epoch(self, noise, moved_count, decimals=5):
        """Some fixed points moved by 6 to 12 mm, and the rest of the structure by a few.

        Gives the shifts too.
        """
        shifts = {name: (noise.uniform(-7, 7), noise.uniform(-7, 7)) for name in self.with_role("target")}
        shifts |= {name: (noise.uniform(-2, 2), noise.uniform(-2, 2)) for name in self.with_role("auxiliary")}
        for name in noise.sample(self.with_role("fixed"), moved_count):
            size, turn = noise.uniform(6, 12), noise.uniform(0, math.tau)
            shifts[name] = (size * math.cos(turn), size * math.sin(turn))
        circles = {name: noise.uniform(0, 400) for name in self.points}
        return self.readings(shifts, noise, circles, decimals=decimals), shifts


def sights(kinds, stations, targets, **more):
    return [
        {"kind": kind, "station": station, "target": target, **more}
        for station in stations
        for kind in kinds.split()
        for target in targets
        if target != station
    ]


def valley(pillars, targets, seed=1):
    """A long network of directions: four in five pillars are fixed, and each sights its seven nearest."""
    chance = random.Random(seed)
    points = {
        f"P{count}": (
            100 + count % 5 * 70 + chance.uniform(-20, 20),
            count // 5 * 80 + chance.uniform(-20, 20),
            0.0,
            "fixed" if count % 5 else "auxiliary",
        )
        for count in range(pillars)
    }
    names = list(points)

    def nearest(position, count):
        return sorted(names, key=lambda name: math.dist(position[:2], points[name][:2]))[:count]

    sides = {
        tuple(sorted((name, other))) for name in names for other in nearest(points[name], 8) if other != name
    }
    pairs = [*sides, *(side[::-1] for side in sides)]
    for count in range(targets):
        name = f"T{count}"
        points[name] = (chance.uniform(0, 30), count * (pillars // 5 - 1) * 80 / targets, 0.0, "target")
        pairs += [(station, name) for station in nearest(points[name], 3)]
    order = {name: rank for rank, name in enumerate(points)}
    pairs.sort(key=lambda pair: (order[pair[0]], order[pair[1]]))
    plan = [{"kind": "direction", "station": station, "target": target} for station, target in pairs]
    return Survey(
        {name: (round(x, 3), round(y, 3), h, role) for name, (x, y, h, role) in points.items()},
        plan,
        {"direction": 1.5},
    )
