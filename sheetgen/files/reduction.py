"""A survey as the baseline or an epoch of a network: one mean for each observation."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import PurePath

from sheetgen import limits
from sheetgen.errors import InputError, Place, Problems, listing, nearest_word, refusal, remarks_on_refusal
from sheetgen.files.disagreements import epoch_disagreements
from sheetgen.files.gsi_settings import PRISM, compare_with_baseline, with_mean_settings
from sheetgen.files.new_stations import require_no_new_station
from sheetgen.files.remarks import Remarks, with_lines
from sheetgen.files.runs import require_reducible, with_runs_of_sections
from sheetgen.files.sections import section_readings
from sheetgen.files.survey import Run, Survey
from sheetgen.network.kinds import ANGLE_UNITS
from sheetgen.network.model import Epoch, Network, Observation, Point
from sheetgen.network.sets import Reading, reduce_sets
from sheetgen.notices import Notice, code_of


def reduce_survey(survey: Survey, network: Network) -> Epoch:
    """The means of what was measured between the network's points, with all remarks.

    A network without observations gets a baseline, of the kinds that its `sigma` lists. It needs only
    its points' ids, `angles` and `sigma`.
    """
    problems, remarks = Problems(), Remarks()
    survey = replace(survey, runs=tuple(_without_needless_warning(run, network) for run in survey.runs))
    notes, warnings = survey.remarks()
    file = survey.place.file
    epoch = Epoch(PurePath(file).stem, (), survey.place, tuple(notes), tuple(warnings))
    with remarks_on_refusal(epoch):
        readings, strangers = survey_readings(survey, network, remarks)
        require_no_new_station(survey.runs, network)
    warnings += disagreements(network, readings, survey.runs, file)
    with remarks_on_refusal(replace(epoch, warnings=tuple(warnings))):
        means, scatter = reduce_sets(network, readings, problems)
        problems.raise_if_any()
        if not means:
            raise nothing_observed(file, strangers)
        if len(means) > limits.OBSERVATIONS:
            cause = f"it has more than the limit of {limits.OBSERVATIONS} observations"
            raise refusal(survey.place, cause, "Split it")
    with_settings = with_mean_settings(means, [each.observation for each in readings], remarks)
    # Where the baseline records no prism constant, there is nothing to compare.
    recorded = tuple(each for each in network.observations if PRISM in each.raw)
    compare_with_baseline(replace(network, observations=recorded), with_settings, remarks)
    if strangers:
        sighted = [each for run in survey.runs for each in run.readings]
        scatter.append(strangers_note(file, strangers, network, sighted))
    return replace(
        epoch,
        observations=tuple(with_settings),
        day=survey.days[0] if survey.is_cut_by_date else None,
        notes=(*notes, *scatter, *with_lines(remarks.notes)),
        warnings=(*warnings, *with_lines(remarks.warnings)),
    )


def _without_needless_warning(run: Run, network: Network) -> Run:
    """A free station is no danger where it is taken as one, or is not used at all."""
    station = network.points.get(run.label)
    if station and station.role != "free":
        return run
    return replace(run, warnings=tuple(each for each in run.warnings if code_of(each) != "free_station"))


def disagreements(network: Network, readings: list[Reading], runs: Iterable[Run], file: str) -> list[Notice]:
    """None for a baseline, whose runs `init --from` tests and leaves out."""
    if not network.observations:
        return []
    return epoch_disagreements(network, _with_visits(with_runs_of_sections(readings, runs)), file)


def survey_readings(survey: Survey, network: Network, remarks: Remarks) -> tuple[list[Reading], list[str]]:
    """The unreduced readings in the network's units, with their visits, and the ids that it lacks."""
    require_reducible(survey.runs, can_leave_out=bool(network.observations))
    kinds = network.kinds or frozenset(network.sigma)
    sighted = [each for run in survey.runs for each in run.readings]
    readings = [
        each._replace(observation=_in_units_of(network, each.observation, survey))
        for each in sighted
        if survey.network or each.observation.kind in kinds
    ]
    left = sorted({each.observation.kind for each in sighted} - _used_for(kinds))
    if left and not survey.network:
        remarks.note(Notice("note.other_kinds", kinds=left), sighted[0].observation.place)
    readings += section_readings(survey.runs, network, remarks)
    network = with_new_points(network, readings)
    named = dict.fromkeys(point for each in readings for point in each.observation.named_points)
    known = [
        each for each in readings if all(point in network.points for point in each.observation.named_points)
    ]
    strangers = [point for point in named if point not in network.points]
    return known if survey.network else _with_visits(known), strangers


def with_new_points(network: Network, readings: list[Reading]) -> Network:
    """With every id of the readings, if it admits new points."""
    if not network.admits_new_points:
        return network
    named = (name for each in readings for name in each.observation.named_points)
    return replace(network, points={name: Point(name, "free") for name in named} | network.points)


def _used_for(kinds: frozenset[str]) -> frozenset[str]:
    """A horizontal distance is another form of the slope distance and the zenith angle."""
    if "distance" in kinds:
        return kinds | {"slope", "zenith"}
    return kinds | {"distance"} if "slope" in kinds else kinds


def _in_units_of(network: Network, observation: Observation, survey: Survey) -> Observation:
    if not observation.traits.is_angular or observation.value is None:
        return observation
    circle = network.angle_units.circle
    value = observation.value * (circle / ANGLE_UNITS[survey.angles].circle)
    if observation.traits.is_bearing and network.clockwise != survey.clockwise:
        value = -value % circle
    return replace(observation, value=value)


def _with_visits(readings: list[Reading]) -> list[Reading]:
    """Set-ups on one station are averaged where they can be, so that epochs need not count them alike.

    Sets of directions are one visit if common targets tie them together. Sloping sights are one visit
    if the target stood equally far above the instrument.
    """
    targets: dict[str, dict[str, set[str]]] = {}
    for each, name, _ in readings:
        if each.traits.has_orientation:
            targets.setdefault(each.station, {}).setdefault(name, set()).add(each.target)
    visit_of_set = {station: _tied_sets(sets) for station, sets in targets.items()}
    visit_of_height: dict[tuple[str, str], dict[float, int]] = {}
    numbered = []
    for reading in readings:
        each, visit = reading.observation, 1
        if each.traits.has_orientation:
            visit = visit_of_set[each.station][reading.set]
        elif each.traits.is_sloping:
            heights = visit_of_height.setdefault((each.station, each.target), {})
            visit = heights.setdefault(round(each.raised_m, 6), len(heights) + 1)
        numbered.append(
            reading if visit == each.visit else reading._replace(observation=replace(each, visit=visit))
        )
    return numbered


def _tied_sets(targets_by_set: dict[str, set[str]]) -> dict[str, int]:
    """Each set's visit. A set with one target ties nothing, and does not take the first number."""
    groups: list[set[str]] = []
    for targets in targets_by_set.values():
        tied = [group for group in groups if group & targets]
        if not tied:
            groups.append(set(targets))
            continue
        tied[0].update(targets, *tied[1:])
        groups = [group for group in groups if not any(group is other for other in tied[1:])]
    groups.sort(key=lambda group: len(group) == 1)
    visits = {target: visit for visit, group in enumerate(groups, 1) for target in group}
    return {name: visits[min(targets)] for name, targets in targets_by_set.items()}


def nothing_observed(file: str, strangers: list[str]) -> InputError:
    found = f" Its points are {listing(strangers, 8)}" if strangers else ""
    return refusal(
        Place(file),
        f"it holds no observation between points of the network.{found}".rstrip("."),
        "Check that its ids are the network's, and that [sigma] or the baseline lists the kinds measured. "
        "If its stations are new, use 'solve --separately'",
    )


def strangers_note(file: str, strangers: list[str], network: Network, readings: list[Reading]) -> Notice:
    note = Notice("note.unknown_points", file=file, points=strangers, count=len(strangers))
    stations = {each.observation.station for each in readings if not each.observation.traits.is_levelled}
    if not stations.isdisjoint(strangers):
        return Notice("phrase.hinted", notice=note, hint=Notice("phrase.new_station_hint"))
    unforeseen = [name for name in strangers if name not in network.unused]
    if unforeseen and (meant := nearest_word(unforeseen[0], network.points, 0.6)):
        return Notice(
            "phrase.hinted", notice=note, hint=Notice("phrase.meant_as", written=unforeseen[0], name=meant)
        )
    return note
