"""From surveys to one network's points and mean observations, still without roles or sigmas."""

from dataclasses import replace

from sheetgen import limits
from sheetgen.errors import NOWHERE, Problems, did_you_mean, listing, refusal
from sheetgen.files import gama
from sheetgen.files.gsi_settings import with_mean_settings
from sheetgen.files.reduction import survey_readings
from sheetgen.files.remarks import Remarks, with_lines
from sheetgen.files.runs import with_runs_of_sections
from sheetgen.files.survey import Survey
from sheetgen.files.turning_points import is_unnamed, likely_turning_points
from sheetgen.network.model import Network, Point
from sheetgen.network.proposals import separate_networks
from sheetgen.network.sets import Reading, reduce_sets
from sheetgen.workflows.starting.account import Account, Choices, counted


def require_points(option: str, names: list[str], known: list[str]) -> None:
    for name in (name for name in names if name not in known):
        remedy = did_you_mean(name, known, f"The points are {listing(known)}")
        raise refusal(NOWHERE, f"{option} names '{name}', which is not an observed point", remedy)


def network_of_points(surveys: list[Survey], choices: Choices, account: Account) -> Network:
    """Every id but those of turning points. A file of points alone has the last word on coordinates."""
    main = next((survey for survey in surveys if survey.runs), surveys[0])
    network = Network("", main.angles, choices.axes or main.axes, main.clockwise, place=main.place)
    network = replace(network, origin="gama" if main.format == gama.NAME else "init")
    network = replace(network, packed_angles=any(s.network and s.network.packed_angles for s in surveys))
    network = replace(network, sense_in_doubt=bool(main.network and main.network.sense_in_doubt))
    points: dict[str, Point] = {}
    for survey in sorted(surveys, key=lambda survey: not survey.runs):
        for name, x_m, y_m, h_m, place in survey.points.values():
            point = points.get(name, Point(name, "target", place=place))
            if x_m is not None and y_m is not None:
                plan_m = network.from_map(Network("", axes=survey.axes).on_map(complex(x_m, y_m)))
                point = replace(point, x_m=round(plan_m.real, 6), y_m=round(plan_m.imag, 6))
            if survey.network and (stated := survey.network.points.get(name)):
                point = replace(point, role=stated.role, held_axes=stated.held_axes)
            points[name] = point if h_m is None else replace(point, h_m=round(h_m, 6))
    turning = _turning_points(surveys, choices, account)
    return replace(network, points={name: point for name, point in points.items() if name not in turning})


def _turning_points(surveys: list[Survey], choices: Choices, account: Account) -> set[str]:
    runs = [run for survey in surveys for run in survey.runs]
    levelled = list(dict.fromkeys(end for run in runs for leg in run.legs for end in (leg.start, leg.end)))
    require_points("--marks", choices.marks, levelled)
    require_points("--turning", choices.turning, levelled)
    if both := [name for name in choices.turning if name in (*choices.marks, *choices.fixed)]:
        raise refusal(NOWHERE, f"{listing(both)} cannot be both a mark and a turning point", "Name it once")
    settled = {*choices.marks, *choices.fixed, *choices.turning}
    settled.update(
        name for survey in surveys if not any(r.legs for r in survey.runs) for name in survey.points
    )
    guessed = [name for name in likely_turning_points(runs) if name not in settled]
    if levelled:
        account.guessed.append(
            f"Turning points, by their ids: {listing(guessed, 40) or 'none'}. Every other id is taken as "
            "a lasting mark. Correct this with --marks and --turning."
        )
    return {*guessed, *choices.turning, *filter(is_unnamed, levelled)}


def readings_of(surveys: list[Survey], network: Network, choices: Choices, account: Account) -> list[Reading]:
    """Visits and sections come out as they will from a later epoch. A section's set is `run.rank`."""
    runs = tuple(run for survey in surveys if not survey.network for run in survey.runs)
    measured = Survey("", network.place, runs, {}, network.angles)
    kinds = _kinds(surveys, choices, account)
    remarks = Remarks()
    readings, _ = survey_readings(measured, replace(network, sigma=dict.fromkeys(kinds, 1.0)), remarks)
    account.notes += [each for each in with_lines(remarks.notes) if each.code != "other_kinds"]
    account.warnings += with_lines(remarks.warnings)
    readings = with_runs_of_sections(readings, runs)
    if not choices.kinds:
        sloping = {each.observation.place for each in readings if each.observation.kind == "slope"}
        readings = [
            each
            for each in readings
            if each.observation.kind != "distance" or each.observation.place not in sloping
        ]
    readings += [each for survey in surveys if survey.network for run in survey.runs for each in run.readings]
    readings = [each for each in readings if each.observation.kind in kinds]
    if not readings:
        remedy = "Leave out less, or name the marks of a levelling line with --marks"
        raise refusal(network.place, "no observation between two points is left", remedy)
    return readings


def _kinds(surveys: list[Survey], choices: Choices, account: Account) -> list[str]:
    runs = [run for survey in surveys for run in survey.runs]
    held = list(dict.fromkeys(each.observation.kind for run in runs for each in run.readings))
    if "height" not in held and any(run.legs for run in runs):
        held.append("height")
    if unknown := [kind for kind in choices.kinds if kind not in held]:
        cause = f"--kinds names {listing(unknown)}, which the files do not hold"
        raise refusal(NOWHERE, cause, f"They hold {listing(held)}")
    if choices.kinds and (left := [kind for kind in held if kind not in choices.kinds]):
        account.found.append(f"Kinds left out on request: {listing(left)}.")
    return choices.kinds or held


def of_one_network(readings: list[Reading], choices: Choices, account: Account) -> list[Reading]:
    """That of --network, or else of the first --fixed point, or else the largest."""
    parts = separate_networks(each.observation for each in readings)
    observed = [point for part in parts for point in part]
    require_points("--fixed", choices.fixed, observed)
    require_points("--network", [choices.network] if choices.network else [], observed)
    named = choices.network or next(iter(choices.fixed), "")
    chosen = next((part for part in parts if named in part), parts[0])
    if strays := [point for point in choices.fixed if point not in chosen]:
        cause = f"no observation joins {listing(strays)} to {named}, so they are in separate networks"
        raise refusal(NOWHERE, cause, "Start each in a folder of its own, with its own fixed points")
    if len(parts) > 1:
        account.found.append(f"There are {len(parts)} separate networks, which no observation joins:")
        account.found += [
            f"  --network {part[0]}: {counted(len(part), 'point')} ({listing(part, 8)})"
            + (", taken" if part is chosen else "")
            for part in parts
        ]
        if not named:
            account.warnings.append(
                f"Only the largest of {len(parts)} separate networks is taken. Choose another with --network."
            )
    points = set(chosen)
    return [each for each in readings if each.observation.station in points]


def with_means(network: Network, readings: list[Reading], account: Account) -> Network:
    """The network keeps only the points that are observed."""
    problems, remarks = Problems(), Remarks()
    means, notes = reduce_sets(network, readings, problems)
    problems.raise_if_any()
    account.notes += [each for each in notes if each.code != "scatter"]
    means = with_mean_settings(means, [each.observation for each in readings], remarks)
    account.warnings += with_lines(remarks.warnings)
    observed = {point for each in means for point in each.named_points}
    if len(means) > limits.OBSERVATIONS or len(observed) > limits.POINTS:
        raise refusal(
            network.place,
            f"{len(observed)} points and {len(means)} observations are over the limits "
            f"of {limits.POINTS} and {limits.OBSERVATIONS}",
            "Take less, with --dates, --kinds or --leave-out",
        )
    if idle := [name for name in network.points if name not in observed]:
        account.notes.append(f"Left out, as no observation of this network reaches them: {listing(idle)}.")
    _note_similar_ids([name for name in network.points if name in observed], account)
    points = {name: point for name, point in network.points.items() if name in observed}
    return replace(network, points=points, observations=tuple(means))


def _note_similar_ids(names: list[str], account: Account) -> None:
    alike: dict[str, list[str]] = {}
    for name in names:
        alike.setdefault(name.casefold().strip(" .,-_").lstrip("0"), []).append(name)
    if similar := [" and ".join(f"'{name}'" for name in group) for group in alike.values() if len(group) > 1]:
        account.notes.append(f"These ids look alike, and are taken as different points: {listing(similar)}.")
