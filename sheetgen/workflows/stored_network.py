"""The network as pack.json holds it."""

from dataclasses import MISSING, asdict, fields

from sheetgen.errors import Place, refusal
from sheetgen.files.gama_unused import with_inherited_doubt
from sheetgen.json_type import Json
from sheetgen.network.carried import Carried
from sheetgen.network.model import Network, Observation, Point
from sheetgen.network.structure import Anchor, Limit, Structure


def _plain(record: Network | Observation | Point) -> dict[str, Json]:
    """Without defaults, and without where it was read from, so that the same input gives the same pack."""
    own = {each.name: getattr(record, each.name) for each in fields(record) if each.compare}
    defaults = {each.name: each.default for each in fields(record) if each.default is not MISSING}
    return {name: value for name, value in own.items() if value != defaults.get(name, {})}


def _structure_to_json(network: Network) -> dict[str, Json]:
    stored: dict[str, Json] = {}
    if network.structure != Structure():
        stored["structure"] = asdict(network.structure)
    if network.limits:
        stored["limits"] = [asdict(each) for each in network.limits]
    return stored


def _structure_from_json(stored: dict[str, Json]) -> Structure:
    return Structure(
        tuple(Anchor(*each) for each in stored["axis"]),
        Anchor(*stored["downstream"]) if stored["downstream"] else None,
        {name: tuple(points) for name, points in dict(stored["groups"]).items()},
    )


def network_to_json(network: Network) -> dict[str, Json]:
    return _plain(network) | {
        "angles": network.angles,
        "axes": network.axes,
        **_structure_to_json(network),
        **({"carried": [asdict(each) for each in network.carried]} if network.carried else {}),
        "points": [_plain(point) for point in network.points.values()],
        "observations": [_plain(each) for each in network.observations],
    }


def network_from_json(stored: dict[str, Json], place: Place) -> Network:
    try:
        parts: dict[str, Json] = {
            "points": {each["id"]: Point(**each) for each in stored["points"]},
            "observations": tuple(Observation(**each) for each in stored["observations"]),
            "datum": tuple(stored.get("datum", ())),
            "estimate": tuple(stored.get("estimate", ())),
            "face": tuple(stored.get("face", ())),
            "profile": tuple(stored.get("profile", ())),
            "structure": _structure_from_json(stored["structure"]) if "structure" in stored else Structure(),
            "carried": tuple(
                Carried(**each | {"breaks": tuple(each["breaks"])}) for each in stored.get("carried", ())
            ),
            "limits": tuple(
                Limit(**each | {"points": tuple(each["points"])}) for each in stored.get("limits", ())
            ),
        }
        return with_inherited_doubt(Network(**stored | parts, place=place))
    except (KeyError, TypeError):
        raise refusal(place, "the network in this pack is damaged", "Run 'sheetgen prepare' again") from None
