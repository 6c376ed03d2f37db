"""Errors of the instrument planted in simulated readings, and networks to plant them in."""

import math

from tests.support.cases import NETWORKS
from tests.support.survey import GON, Survey, sights

EARTH_RADIUS_M = 6_371_000


def with_errors(survey, rows, scale_ppm=0.0, constant_mm=0.0, refraction=0.0):
    """A ray of radius R/k leaves the instrument above its chord by half the angle that it turns through."""
    changed = []
    for row in rows:
        value = float(row["value"])
        if row["kind"] in ("distance", "slope"):
            value += value * scale_ppm * 1e-6 + constant_mm / 1000
        if row["kind"] == "zenith":
            level_m = math.dist(survey.points[row["station"]][:2], survey.points[row["target"]][:2])
            value -= GON * refraction * level_m / (2 * EARTH_RADIUS_M)
        changed.append(row | {"value": f"{value:.{len(row['value'].partition('.')[2])}f}"})
    return changed


def gorge(settings=""):
    """Six pillars and six targets in space, with sights of 200 to 760 m from four of the pillars."""
    points = {
        "P1": (250, -180, 95, "fixed"),
        "P2": (270, 190, 102, "fixed"),
        "P3": (520, -120, 70, "fixed"),
        "P4": (560, 160, 75, "fixed"),
        "P5": (-60, -260, 130, "fixed"),
        "P6": (-70, 270, 128, "fixed"),
    }
    pillars = list(points)
    targets = {f"T{n}": (0.00128 * y**2, y, 110, "target") for n, y in enumerate(range(-125, 126, 50), 1)}
    kinds = "direction slope zenith"
    plan = sights(kinds, pillars[:4], pillars) + sights(kinds, pillars[:2], targets)
    return Survey(points | targets, plan, {"direction": 2.0, "slope": 0.8, "zenith": 3.0}, settings)


def weir(settings=""):
    """The example's five pillars and four targets in plan, with 15 distances of 95 to 306 m."""
    survey = Survey.of(NETWORKS / "weir-distances", {"direction": 2.0, "distance": 0.7})
    survey.settings = settings
    return survey


def polar(references="fixed", station="auxiliary", count=6, settings=""):
    """One station that sights reference prisms and two targets, so that no sight checks another."""
    places = [(90, 20, 4), (-210, 150, 30), (40, -420, -15), (-520, -180, 60), (300, 330, 22), (-60, 70, -6)]
    points = {"S": (0, 0, 0, station), "T": (150, -40, 10, "target"), "U": (260, 60, 12, "target")}
    points |= {f"R{n}": (*place, references) for n, place in enumerate(places[:count], 1)}
    plan = sights("direction slope zenith", ["S"], points)
    return Survey(points, plan, {"direction": 1.5, "slope": 0.4, "zenith": 1.5}, settings)
