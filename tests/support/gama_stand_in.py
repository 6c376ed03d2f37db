"""An iterated least-squares adjustment of a .gkf file by Gama's rules. It shares no code with sheetgen.

Like Gama, it drops observations that lie more than tol-abs from the approximate coordinates, and of all
solutions takes the one that corrects the constrained (upper-case) coordinates least.
"""

import math
import re
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

NORTH_EAST = {"n": 1, "e": 1j, "s": -1, "w": -1j}
ANGULAR = ("direction", "angle", "azimuth", "z-angle")
STEP_M = 1e-3


class Measurement(NamedTuple):
    tag: str
    points: list  # the station, the target and any backsight
    value: float  # radians or metres, as is sigma
    sigma: float
    raised_m: float
    group: int


class Adjusted(NamedTuple):
    coordinates_m: dict  # by (point, axis)
    dropped: list


def _measurement(element, group, rank):
    tag, given = element.tag.rpartition("}")[2], group.attrib | element.attrib
    if dms := re.fullmatch(r"(\d+)-(\d+)-([\d.]+)", given["val"].strip()):
        value = math.radians(int(dms[1]) + int(dms[2]) / 60 + float(dms[3]) / 3600)
        sigma = math.radians(float(given["stdev"]) / 3600)
    elif tag in ANGULAR:
        value, sigma = float(given["val"]) * math.pi / 200, float(given["stdev"]) * math.pi / 2e6
    else:
        value, sigma = float(given["val"]), float(given["stdev"]) / 1000
    points = [given[key] for key in ("from", "to", "fs", "bs") if key in given]
    raised_m = float(given.get("to_dh", 0)) - float(given.get("from_dh", 0))
    return Measurement(tag, points, value, sigma, raised_m, rank)


class _File:
    def __init__(self, path):
        network = ElementTree.parse(path).getroot().find("{*}network")
        self.axes = [NORTH_EAST[letter] for letter in network.get("axes-xy", "ne")]
        self.sense = 1 if network.get("angles", "left-handed") == "left-handed" else -1
        self.tolerance_m = float(network.find("{*}parameters").get("tol-abs", 1000)) / 1000
        self.at, self.free, self.constrained, self.measurements = {}, [], [], []
        for rank, each in enumerate(network.find("{*}points-observations")):
            if each.tag.endswith("point"):
                name = each.get("id")
                self.at |= {(name, axis): float(each.get(axis)) for axis in "xyz" if axis in each.attrib}
                self.free += [(name, letter.lower()) for letter in each.get("adj", "")]
                self.constrained += [letter.isupper() for letter in each.get("adj", "")]
            else:
                self.measurements += [_measurement(element, each, rank) for element in each]

    def plan_m(self, start, end):
        return sum(
            (self.at[end, axis] - self.at[start, axis]) * unit
            for axis, unit in zip("xy", self.axes, strict=True)
        )

    def computed(self, each):
        station, target = each.points[:2]
        if each.tag == "dh":
            return self.at[target, "z"] - self.at[station, "z"]
        plan_m = self.plan_m(station, target)
        if each.tag == "distance":
            return abs(plan_m)
        if each.tag in ("s-distance", "z-angle"):
            up_m = self.at[target, "z"] - self.at[station, "z"] + each.raised_m
            return (math.atan2 if each.tag == "z-angle" else math.hypot)(abs(plan_m), up_m)
        zero = self.plan_m(station, each.points[2]) if each.tag == "angle" else 1
        return self.sense * np.angle(plan_m / zero)

    def gap(self, each, value):
        gap = value - self.computed(each)
        return math.remainder(gap, math.tau) if each.tag in ANGULAR else gap

    def direction_sets(self):
        sets = {}
        for row, each in enumerate(self.measurements):
            if each.tag == "direction":
                sets.setdefault(each.group, []).append(row)
        return sets.values()

    def misclosures(self):
        gaps = np.array([self.gap(each, each.value) for each in self.measurements])
        for rows in self.direction_sets():
            turned = np.array([math.remainder(gap - gaps[rows[0]], math.tau) for gap in gaps[rows]])
            gaps[rows] = turned - np.median(turned)
        return gaps

    def drop_gross(self):
        dropped = [
            each
            for each, gap in zip(self.measurements, self.misclosures(), strict=True)
            if abs(gap) * (abs(self.plan_m(*each.points[:2])) if each.tag in ANGULAR else 1)
            > self.tolerance_m
        ]
        self.measurements = [each for each in self.measurements if each not in dropped]
        return dropped

    def design(self):
        """By central differences."""
        design = np.zeros((len(self.measurements), len(self.free)))
        for row, each in enumerate(self.measurements):
            here = self.computed(each)
            for column, key in enumerate(self.free):
                if key[0] in each.points:
                    kept_m = self.at[key]
                    for sign in (1, -1):
                        self.at[key] = kept_m + sign * STEP_M
                        design[row, column] -= sign * self.gap(each, here) / (2 * STEP_M)
                    self.at[key] = kept_m
        return design


def adjust(path):
    file = _File(path)
    dropped = file.drop_gross()
    start_m = np.array([file.at[key] for key in file.free])
    sigmas = np.array([each.sigma for each in file.measurements])
    corrections_m = np.zeros(len(start_m))
    for _ in range(4):
        system = np.column_stack([file.design(), file.misclosures()])
        for rows in file.direction_sets():  # taking off the weighted mean removes the orientation
            system[rows] -= np.average(system[rows], axis=0, weights=sigmas[rows] ** -2)
        system /= sigmas[:, None]
        step_m, _, rank, _ = np.linalg.lstsq(system[:, :-1], system[:, -1], rcond=1e-6)
        corrections_m += step_m
        if rank < len(start_m):
            motions = np.linalg.svd(system[:, :-1])[2][rank:].T
            amounts = np.linalg.lstsq(motions[file.constrained], corrections_m[file.constrained], rcond=None)[
                0
            ]
            corrections_m -= motions @ amounts
        file.at |= dict(zip(file.free, start_m + corrections_m, strict=True))
    return Adjusted({key: file.at[key] for key in file.free}, dropped)
