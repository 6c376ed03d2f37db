"""What the user says of single epochs, as NAME@EPOCH: what to leave out, and what was rebuilt."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

from sheetgen.errors import NOWHERE, did_you_mean, refusal
from sheetgen.network.model import Epoch, Identity, Network, Observation
from sheetgen.network.selection import select_observations, select_points


def _split(text: str, network: Network, epochs: Sequence[Epoch], option: str) -> tuple[str, Epoch | None]:
    name, at, when = text.rpartition("@")
    if not at or text in network.points:
        return text, None
    by_name = {epoch.name: epoch for epoch in epochs}
    if epoch := by_name.get(when) or by_name.get(PurePath(when).stem):
        return name, epoch
    remedy = did_you_mean(when, by_name, "After the @, write the name of an epoch's file")
    raise refusal(NOWHERE, f"{option} names the epoch '{when[:40]}', which is not among those given", remedy)


def numbered_after(network: Network, epoch: Epoch) -> list[Observation]:
    """The epoch's observations, with the numbers that a separate adjustment gives them."""
    first = max(each.number for each in network.observations) + 1
    return [replace(each, number=number) for number, each in enumerate(epoch.observations, first)]


class Exclusions:
    """Each of `names` is as for `solve`, and holds for all epochs unless it ends in @EPOCH."""

    def __init__(self, names: Sequence[str], network: Network, epochs: Sequence[Epoch]) -> None:
        self.always: set[Identity] = set()
        self._once: dict[str, set[Identity]] = {}
        if not names:
            return
        # Points that were installed later have sights which the baseline lacks.
        later = {each.identity: each for epoch in epochs for each in epoch.observations}
        for text in names:
            name, epoch = _split(text, network, epochs, "--exclude")
            others = numbered_after(network, epoch) if epoch else later.values()
            known = replace(network, observations=(*network.observations, *others))
            chosen = self._once.setdefault(epoch.name, set()) if epoch else self.always
            chosen.update(each.identity for each in select_observations(known, [name]))

    def of(self, epoch: Epoch) -> set[Identity]:
        return self.always | self._once.get(epoch.name, set())


def rebuilt_by_epoch(names: Sequence[str], network: Network, epochs: Sequence[Epoch]) -> dict[str, list[str]]:
    """Each name is POINT@EPOCH, the first epoch on the new mark. With a single epoch, POINT is enough."""
    rebuilt: dict[str, list[str]] = {}
    for text in names:
        name, epoch = _split(text, network, epochs, "--rebuilt")
        (point,) = select_points(network, [name], "--rebuilt")
        role = network.points[point].role
        if role in ("held", "free"):
            remedy = "Use 'sheetgen replace-mark', or add --test-fixed" if role == "held" else "Leave it out"
            raise refusal(NOWHERE, f"--rebuilt names {point}, which is {role} and has no series", remedy)
        if epoch is None and len(epochs) > 1:
            raise refusal(
                NOWHERE,
                f"--rebuilt does not say when {point} was rebuilt",
                f"Add the first epoch on the new mark, as in --rebuilt {point}@{epochs[-1].name}",
            )
        rebuilt.setdefault((epoch or epochs[0]).name, []).append(point)
    return rebuilt
