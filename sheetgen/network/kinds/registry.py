"""The kinds that sheetgen knows."""

from collections.abc import Callable, Iterable, Iterator, Set
from typing import TypeVar

from sheetgen.errors import NOWHERE, Place, did_you_mean, refusal
from sheetgen.network.kinds import alignment, levelling, plan, sloping, tilt
from sheetgen.network.kinds.kind import Kind

_Item = TypeVar("_Item")

KINDS: dict[str, Kind] = {}


def register(*kinds: Kind) -> None:
    """Sheets and messages list the kinds in the order of registering."""
    for kind in kinds:
        for other in KINDS.values():
            shared = {kind.name, *kind.aliases} & {other.name, *other.aliases}
            if kind.symbol and kind.symbol == other.symbol:
                shared.add(kind.symbol)
            if shared:
                raise ValueError(f"'{min(shared)}' already stands for the kind '{other.name}'")
        KINDS[kind.name] = kind


def kind_named(name: str, place: Place = NOWHERE) -> Kind:
    if name not in KINDS:
        remedy = did_you_mean(str(name), KINDS, f"The kinds are {', '.join(KINDS)}")
        raise refusal(place, f"'{name}' is not a kind", remedy)
    return KINDS[name]


def sigma_keys() -> tuple[str, ...]:
    """All that [sigma] may hold."""
    others = (key for kind in KINDS.values() for key in kind.other_sigma_keys)
    return tuple(dict.fromkeys([*KINDS, *others]))


class NamesOfKinds(Set[str]):
    """The names of the kinds that pass a test, whenever they were registered."""

    def __init__(self, test: Callable[[Kind], bool]) -> None:
        self._test = test

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name in KINDS and self._test(KINDS[name])

    def __iter__(self) -> Iterator[str]:
        return (name for name, kind in KINDS.items() if self._test(kind))

    def __len__(self) -> int:
        return sum(map(self._test, KINDS.values()))

    @classmethod
    def _from_iterable(cls, names: Iterable[_Item]) -> frozenset[_Item]:
        return frozenset(names)


register(
    plan.Direction(),
    plan.Angle(),
    plan.Azimuth(),
    plan.Distance(),
    sloping.Slope(),
    sloping.Zenith(),
    levelling.Height(),
    levelling.Reciprocal(),
    levelling.Middle(),
    alignment.Offset(),
    alignment.OffsetAngle(),
    alignment.Shift(),
    alignment.VerticalOffset(),
    alignment.VerticalOffsetAngle(),
    alignment.VerticalShift(),
    tilt.AxisZenith(),
    tilt.Bubble(),
    tilt.Circle(),
)
