"""Each point counts from a baseline of its own: the network's, or the first epoch on its present mark.

A change to one point thus costs the others nothing. They stay on the network's baseline, and each later
baseline is solved beside it, on the same datum, for the few points that count from there.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from sheetgen.adjustment import large_shifts
from sheetgen.adjustment.records import Record
from sheetgen.adjustment.separate.pairing import with_role
from sheetgen.adjustment.series.choices import Exclusions, numbered_after
from sheetgen.adjustment.series.renewal import renewed
from sheetgen.adjustment.series.totals import adopted, series_notes, to_carry
from sheetgen.adjustment.solution import MOVED, Solution
from sheetgen.adjustment.solve import Solver
from sheetgen.adjustment.thresholds import judged_in_turn
from sheetgen.errors import InputError
from sheetgen.network.carried import Carried
from sheetgen.network.free_stations import can_be_adjusted_alone
from sheetgen.network.model import Epoch, Network, Observation
from sheetgen.notices import Notice, code_of


class Series(Record):
    """Of a point that has not stood on one mark since the first baseline."""

    first_epoch: str | None  # None if it counts from the first baseline
    breaks: list[str]  # the epochs in which it was first observed on a new mark


def _sighted(observations: Collection[Observation]) -> set[str]:
    return {name for each in observations for name in each.named_points}


def _without_points(observations: Sequence[Observation], points: set[str]) -> tuple[Observation, ...]:
    return tuple(each for each in observations if points.isdisjoint(each.named_points))


@dataclass
class Baseline:
    """`rebuilt` are the points whose marks have changed since it was observed."""

    network: Network
    solver: Solver
    exclusions: Exclusions
    rebuilt: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.unsighted = self.network.points.keys() - _sighted(self.network.observations)

    def _needs_separate_epochs(self) -> bool:
        """Other points depend on the sights of a rebuilt pillar or benchmark, so these must stay in."""
        links = {each.station for each in self.network.observations}
        links.update(each.target for each in self.network.observations if each.traits.is_levelled)
        return any(
            name in links or self.network.points[name].role != "target" for name in self.rebuilt
        ) and can_be_adjusted_alone(self.network)

    def _task(self, epoch: Epoch) -> tuple[Network, Epoch, list[str], bool]:
        """The network, the epoch, what to exclude, and whether to adjust separately."""
        network = self.network
        unwanted = self.exclusions.of(epoch)
        if self.solver.separately or self._needs_separate_epochs():
            rows = [each for each in network.observations if each.identity in self.exclusions.always]
            rows += [each for each in numbered_after(network, epoch) if each.identity in unwanted]
            return with_role(network, self.rebuilt, "free"), epoch, [f"#{row.number}" for row in rows], True
        if self.rebuilt:
            network = replace(network, observations=_without_points(network.observations, self.rebuilt))
        if others := self.rebuilt | self.unsighted:
            epoch = replace(epoch, observations=_without_points(epoch.observations, others))
        rows = [each for each in network.observations if each.identity in unwanted] if unwanted else []
        return network, epoch, [f"#{row.number}" for row in rows], False

    def stable_points(self, epoch: Epoch) -> list[str] | None:
        network, epoch, exclude, separately = self._task(epoch)
        return replace(self.solver, separately=separately).stable_points(network, epoch, exclude)

    def solve(self, epoch: Epoch, datum: Sequence[str]) -> Solution:
        network, epoch, exclude, separately = self._task(epoch)
        solution = replace(self.solver, separately=separately).solve(network, epoch, datum, exclude)
        if not self.rebuilt:
            return solution
        points = solution.network.points | {name: self.network.points[name] for name in self.rebuilt}
        undetermined = [name for name in points if name in self.rebuilt or name in solution.undetermined]
        return replace(solution, network=replace(solution.network, points=points), undetermined=undetermined)


def _without_mention(
    warnings: Sequence[Notice], code: str, listed: str, names: Collection[str]
) -> list[Notice]:
    """The warnings, with these names struck from the field `listed` of those that have this code."""
    kept = []
    for warning in warnings:
        items = warning.fields[listed] if code_of(warning) == code else None
        if not isinstance(items, list):
            kept.append(warning)
        elif rest := [item for item in items if item not in names]:
            kept.append(Notice(warning.key, **{listed: rest}))
    return kept


def _on_large_shifts_of(source: Solution, names: Collection[str]) -> list[Notice]:
    warnings = []
    for warning in (each for each in source.warnings if code_of(each) in large_shifts.CODES):
        named = warning.fields.get("points") or [warning.fields["point"], warning.fields["other"]]
        assert isinstance(named, list)
        if any(name in names for name in named):
            warnings.append(warning)
    return warnings


def _with_points_of(solution: Solution, source: Solution, names: Sequence[str]) -> Solution:
    """With these points from `source`, and with the blunders that it finds in their sights."""
    points = solution.points | {name: adopted(name, source, solution) for name in names}
    warnings = _without_mention(solution.warnings, "undetermined", "items", names)
    warnings += [each for each in _on_large_shifts_of(source, names) if each not in warnings]
    suspects = []
    if not solution.separately:  # which has tested all the epoch's sights
        suspects = [each for each in source.suspects if {each.station, each.target} & set(names)]
        warnings += [
            Notice("warning.blunder_on_new_mark", sights=[each.observation, *each.alike]) for each in suspects
        ]
    moved = [name for name in names if name in source.moved and points[name].verdict == MOVED]
    return replace(
        solution,
        points={name: points[name] for name in solution.network.points if name in points},
        moved=[*solution.moved, *moved],
        undetermined=[name for name in solution.undetermined if name not in names],
        suspects=[*solution.suspects, *suspects],
        warnings=warnings,
    )


class Baselines:
    """Solves the epochs of a history, which must come in order of time."""

    def __init__(
        self, first: Baseline, rebuilt_in: Mapping[str, Sequence[str]], datum: Sequence[str]
    ) -> None:
        self.first = first
        self.rebuilt_in = rebuilt_in
        self.datum = datum
        self.later: list[Baseline] = []
        self.counts_from: dict[str, Baseline] = {}
        self.awaiting_new_mark: set[str] = set()
        self.solutions: list[Solution] = []
        self.series = {
            each.point: Series(first_epoch=each.first_epoch or None, breaks=list(each.breaks))
            for each in first.network.carried
            if each.first_epoch or each.breaks
        }
        self.warnings: list[Notice] = []
        if first.network.carried:
            self.warnings.append(Notice("warning.carried_forward", epoch=first.network.carried_to))

    def add(self, epoch: Epoch) -> None:
        rebuilt = self.rebuilt_in.get(epoch.name, ())
        for baseline in (self.first, *self.later):
            baseline.rebuilt.update(rebuilt)
        for name in rebuilt:
            self.counts_from.pop(name, None)
        self.awaiting_new_mark.update(rebuilt)
        solution = self.first.solve(epoch, self.datum)
        self._start_new_points(epoch, solution)
        for baseline in self.later:
            own = {name for name, each in self.counts_from.items() if each is baseline}
            if own and own & _sighted(epoch.observations):
                source = baseline.solve(epoch, self.datum)
                solution = _with_points_of(solution, source, [name for name in source.points if name in own])
        self.solutions.append(self._with_series_notes(solution) if self.counts_from else solution)

    def _with_series_notes(self, solution: Solution) -> Solution:
        """So that a report on this epoch alone says from when each point counts."""
        notes = [
            note
            for name in self.counts_from
            for note in series_notes(name, self.series[name].first_epoch or "", self.series[name].breaks)
        ]
        return replace(solution, notes=list(dict.fromkeys([*solution.notes, *notes])))

    @property
    def with_all_sights(self) -> Network:
        """The first network, with the points and sights of the later baselines."""
        networks = [each.network for each in (self.first, *self.later)]
        return replace(
            self.first.network,
            points={name: point for network in networks for name, point in network.points.items()},
            observations=tuple(each for network in networks for each in network.observations),
        )

    def judged(self, solutions: Sequence[Solution]) -> list[Solution]:
        """Against the network's limits, which watch a new point too, from its first epoch on."""
        not_yet_there = self.series.keys() - _sighted(self.first.network.observations)
        judged = []
        for solution in judged_in_turn(solutions, self.with_all_sights):
            warnings = _without_mention(solution.warnings, "limits_unjudged", "points", not_yet_there)
            judged.append(self._without_assumed_changes(replace(solution, warnings=warnings)))
            not_yet_there -= solution.points.keys()
        return judged

    def _without_assumed_changes(self, solution: Solution) -> Solution:
        """Across a break the change is taken as zero, and must not pass for a measured one."""
        broken = [name for name, each in self.series.items() if solution.epoch in each.breaks]
        unknown = {
            name: replace(solution.points[name], change=None) for name in broken if name in solution.points
        }
        return replace(solution, points=solution.points | unknown) if unknown else solution

    def _start_new_points(self, epoch: Epoch, solution: Solution) -> None:
        """The epoch becomes the baseline of the new and rebuilt points that it is the first to determine."""
        first = self.first
        new_points = solution.separately.new_points if solution.separately else []
        waiting = {*first.unsighted, *new_points, *self.awaiting_new_mark} - self.counts_from.keys()
        waiting -= set(first.network.with_role("held", "free"))
        if not waiting or not waiting & _sighted(epoch.observations):
            return
        network = renewed(first.network, epoch, first.rebuilt, first.exclusions.of(epoch))
        try:
            determined = Baseline(network, first.solver, first.exclusions).solve(epoch, self.datum).points
        except InputError:
            return  # the points stay undetermined, and the solution says so
        carried = [self._start(name, epoch) for name in determined if name in waiting]
        baseline = Baseline(replace(network, carried=tuple(carried)), first.solver, first.exclusions)
        self.later.append(baseline)
        self.counts_from |= {each.point: baseline for each in carried}

    def _start(self, name: str, epoch: Epoch) -> Carried:
        """What the point takes into its new baseline."""
        last = next((each for each in reversed(self.solutions) if name in each.points), None)
        earlier = next((each for each in self.first.network.carried if each.point == name), Carried(name))
        had_old_mark = name in self.awaiting_new_mark and (last or name not in self.first.unsighted)
        self.awaiting_new_mark.discard(name)
        if not had_old_mark:
            self.series[name] = Series(first_epoch=epoch.name, breaks=[])
            self.warnings.append(Notice("warning.series_started", point=name, epoch=epoch.name))
            if name not in self.first.network.points:
                self.warnings.append(Notice("warning.unlisted_target", point=name))
            return Carried(name)
        so_far = self.series.get(name) or Series(first_epoch=None, breaks=[])
        self.series[name] = Series(first_epoch=so_far.first_epoch, breaks=[*so_far.breaks, epoch.name])
        since = last.epoch if last else Notice("phrase.the_baseline")
        self.warnings.append(Notice("warning.series_break", point=name, epoch=epoch.name, since=since))
        return to_carry(last, name) if last else earlier
