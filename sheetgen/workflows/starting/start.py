"""The steps from a survey's files to a network's folder."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sheetgen import limits
from sheetgen.errors import listing, remarks_on_refusal
from sheetgen.files import gsi
from sheetgen.files.survey import Survey
from sheetgen.network.agreement import repeats_of
from sheetgen.network.model import ROLES, Network
from sheetgen.storage.text import printable
from sheetgen.workflows.starting import baseline, points, quality
from sheetgen.workflows.starting.account import Account, Choices, counted
from sheetgen.workflows.starting.sources import UNNAMED_STATION, describe_files, read_surveys
from sheetgen.workflows.starting.writing import write_folder


def start_network(folder: Path, files: Sequence[Path], choices: Choices) -> tuple[Network, Account]:
    account = Account()
    with remarks_on_refusal(account):
        surveys = read_surveys(files, choices, account)
        describe_files(surveys, account)
        network = baseline.network_of_points(surveys, choices, account)
        listed = list(network.points)
        readings = baseline.readings_of(surveys, network, choices, account)
        readings = quality.without_contradictions(network, readings, account)
        quality.describe_runs(surveys, network, readings, account)
        readings = baseline.of_one_network(readings, choices, account)
        whole = baseline.with_means(network, readings, account)
        repeats = repeats_of(network, readings)
        quality.report_disagreements(whole, repeats, account)
        quality.report_sides(whole, readings, account)
        quality.report_closures(whole, account)
        sigmas = quality.choose_sigmas(whole, repeats, surveys, account)
        whole = replace(whole, sigma={key: sigma.value for key, sigma in sigmas.items()})
        quality.compare_with_triangles(whole, account)
        # Coordinates that the user typed or chose are never set aside.
        is_from_instruments = all(survey.runs and not survey.network for survey in surveys)
        network = points.with_coordinates(whole, is_from_instruments, account)
        network = points.with_roles(network, choices.fixed, account)
        network = points.determined_part(network, whole, choices.fixed, account)
        name = printable(folder.resolve().name)[: limits.NAME_LETTERS].strip() or "network"
        network = replace(network, name=name, gsi=_gsi_settings(surveys, network, choices))
        network = replace(network, unused=_unused(listed, surveys, whole, network))
        _describe_network(network, account)
    write_folder(folder, network, sigmas, account)
    return network, account


def _gsi_settings(surveys: list[Survey], network: Network, choices: Choices) -> dict[str, str]:
    """A later GSI file will leave its first station unmarked too."""
    station = choices.station or UNNAMED_STATION
    is_needed = station in network.points and any(survey.format == gsi.NAME for survey in surveys)
    return {"station": station} if is_needed else {}


def _unused(listed: list[str], surveys: list[Survey], whole: Network, network: Network) -> dict[str, str]:
    """The points of the observations' files that the network lacks. Later files will name them again."""
    in_files = {name for survey in surveys if survey.runs for name in survey.points}
    return {
        name: "not determined" if name in whole.points else "not in the baseline"
        for name in listed
        if name in in_files and name not in network.points
    }


def _describe_network(network: Network, account: Account) -> None:
    account.notes += [each for each in network.notes if each.fields.get("count") != 0]
    kinds = Counter(each.kind for each in network.observations)
    account.found.append(
        f"The network has {counted(len(network.points), 'point')} and "
        f"{counted(len(network.observations), 'observation')}: "
        f"{listing(f'{count} {kind}' for kind, count in kinds.items())}."
    )
    account.found += [f"  {role}: {listing(names)}" for role in ROLES if (names := network.with_role(role))]
    if network.unused:
        account.notes.append(
            f"Later epochs may name the points under [unused] in network.toml: {listing(network.unused)}."
        )
    if account.roles_proposed:
        account.warnings.append(
            "The roles are only proposed and must be confirmed: no file shows which points stand on firm "
            f"ground, and all shifts will be measured from {listing(network.with_role('fixed'))}. "
            "Correct points.csv, or start again with --fixed."
        )
