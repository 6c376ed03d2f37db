"""Two epochs from exact geometry, whose stations and sights differ. It shares no code with sheetgen."""

import random

from tests.support.survey import GON, Survey, sights

EARTH_RADIUS_M = 6_371_000
SIGMA = {"direction": 3, "distance": 0.6, "slope": 0.6, "zenith": 4, "height": 0.2, "angle": 4}
PERMANENT = {
    "R1": (0.0, 0.0, 104.2, "fixed"),
    "R2": (12.0, 165.0, 106.8, "fixed"),
    "R3": (95.0, 190.0, 101.5, "fixed"),
    "R4": (170.0, 150.0, 109.3, "fixed"),
    "R5": (160.0, 10.0, 103.1, "fixed"),
    "R6": (85.0, -25.0, 107.6, "fixed"),
    "W1": (40.0, 45.0, 112.0, "target"),
    "W2": (36.0, 70.0, 112.1, "target"),
    "W3": (35.0, 95.0, 112.1, "target"),
    "W4": (39.0, 120.0, 112.0, "target"),
}
STATIONS = {"S1": (90.0, 40.0, 100.4), "S2": (105.0, 85.0, 100.9), "S3": (88.0, 130.0, 100.2)}
SET_UP_ANEW = {"S1": (93.4, 37.1, 100.6), "S2": (99.2, 88.3, 100.7), "S3": (91.5, 124.6, 100.3)}


def site(kinds, stations=STATIONS, role="free", permanent=PERMANENT):
    """Every station sights every permanent point."""
    points = permanent | {name: (*place, role) for name, place in stations.items()}
    return Survey(points, sights(kinds, stations, permanent), {kind: SIGMA[kind] for kind in kinds.split()})


def without_a_tenth(survey, which):
    """Two surveys that lack different tenths of their sights differ in a fifth."""
    lines = list(dict.fromkeys((row["station"], row["target"]) for row in survey.plan))
    dropped = [line for count, line in enumerate(lines) if (count + count // 10) % 10 == which]
    plan = [row for row in survey.plan if (row["station"], row["target"]) not in dropped]
    return Survey(survey.points, plan, survey.sigma)


def readings(survey, shifts_mm=None, noise=None, refraction=0.13, decimals=9):
    """With each circle set at random, and zenith angles bent by the Earth's curvature and by refraction."""
    circles = {name: random.Random(repr(point)).uniform(0, 400) for name, point in survey.points.items()}
    rows = survey.readings(shifts_mm, noise, circles, decimals=decimals)
    level = [{"kind": "distance", "station": row["station"], "target": row["target"]} for row in survey.plan]
    for row, distance in zip(rows, survey.readings(shifts_mm, plan=level), strict=True):
        if row["kind"] == "zenith":
            bend_rad = (1 - refraction) * float(distance["value"]) / (2 * EARTH_RADIUS_M)
            row["value"] = f"{float(row['value']) + bend_rad * GON:.{decimals}f}"
    return rows


def write_roughly(survey, folder, baseline):
    """With coordinates that are up to 0.07 m out, as a user's may be."""
    chance = random.Random(2)
    points = {
        name: (*(round(metres + chance.uniform(-0.07, 0.07), 2) for metres in point[:3]), point[3])
        for name, point in survey.points.items()
    }
    return Survey(points, survey.plan, survey.sigma).write(folder, baseline)


def noisy_pair(noise, shifts_mm=None):
    """The first survey and both epochs' rows. The stations and a fifth of the sights change."""
    before = without_a_tenth(site("direction slope zenith"), 0)
    places = {
        name: (x + noise.uniform(-6, 6), y + noise.uniform(-6, 6), h + noise.uniform(-0.3, 0.3))
        for name, (x, y, h) in STATIONS.items()
    }
    after = without_a_tenth(site("direction slope zenith", places), 5)
    return before, readings(before, noise=noise), readings(after, shifts_mm, noise)
