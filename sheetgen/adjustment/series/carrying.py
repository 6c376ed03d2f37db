"""The network for new sheets, which carries a series on from its last epoch."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from sheetgen.adjustment.history import History, history
from sheetgen.adjustment.series.choices import Exclusions, rebuilt_by_epoch
from sheetgen.adjustment.series.renewal import renewed
from sheetgen.adjustment.series.totals import to_carry
from sheetgen.adjustment.statistics import SIGNIFICANCE
from sheetgen.errors import listing, refusal
from sheetgen.network.carried import Carried
from sheetgen.network.model import Epoch, Network
from sheetgen.notices import Notice, located


def _carried(so_far: History, name: str) -> Carried:
    carried = to_carry(so_far.solutions[-1], name)
    if series := so_far.series.get(name):
        return replace(carried, first_epoch=series.first_epoch or "", breaks=tuple(series.breaks))
    return carried


def _without_points(network: Network, lost: Collection[str]) -> Network:
    def kept(names: Sequence[str]) -> tuple[str, ...]:
        return tuple(name for name in names if name not in lost)

    groups = {name: kept(points) for name, points in network.structure.groups.items()}
    empty = [name for name, points in groups.items() if not points]
    limits = [
        replace(limit, points=tuple(name for name in kept(limit.points) if name not in empty))
        for limit in network.limits
    ]
    return replace(
        network,
        points={name: point for name, point in network.points.items() if name not in lost},
        observations=tuple(
            each for each in network.observations if kept(each.named_points) == each.named_points
        ),
        datum=network.datum if kept(network.datum) == network.datum else (),
        face=network.face if kept(network.face) == network.face else (),
        profile=kept(network.profile),
        structure=replace(network.structure, groups={name: each for name, each in groups.items() if each}),
        limits=tuple(limit for limit in limits if limit.points),
    )


def carry_on(
    network: Network,
    epochs: Sequence[Epoch],
    *,
    rebuilt: Sequence[str] = (),
    exclude: Sequence[str] = (),
    datum: Sequence[str] = (),
    separately: bool = False,
    significance: float = SIGNIFICANCE,
) -> tuple[Network, list[Notice]]:
    """The network with the last epoch as its baseline, carrying what `history` gives for it, and warnings."""
    so_far = history(
        network,
        epochs,
        datum=datum,
        rebuilt=rebuilt,
        exclude=exclude,
        separately=separately,
        significance=significance,
    )
    epoch = epochs[-1]
    last = so_far.solutions[-1]
    on_new_marks = {name for names in rebuilt_by_epoch(rebuilt, network, epochs).values() for name in names}
    new = renewed(network, epoch, on_new_marks, Exclusions(exclude, network, epochs).of(epoch))
    sighted = {name for each in new.observations for name in each.named_points}
    lost = [name for name in new.with_role("fixed", "auxiliary", "target") if name not in sighted]
    lost += [name for name in last.undetermined if name in sighted]
    permanent = new.with_role("fixed", "auxiliary", "target")
    if elsewhere := [name for name in permanent if name not in lost and name not in last.points]:
        raise refusal(
            epoch.place,
            f"there is no displacement to carry for {listing(elsewhere)}, being far from the old mark",
            "Name such a point with --rebuilt, or give it the role 'free' if it is always set up anew",
        )
    warnings = list(so_far.warnings)
    if lost:
        warnings.append(located(epoch.name, Notice("warning.series_ends", points=lost)))
    if last.suspects:
        sights = [sight for each in last.suspects for sight in (each.observation, *each.alike)]
        warnings.append(located(epoch.name, Notice("warning.suspect_new_baseline", sights=sights)))
    carried = tuple(_carried(so_far, name) for name in last.points if name not in lost)
    return replace(_without_points(new, lost), carried=carried), warnings
