"""The base of the rows that results hold, and their JSON."""

from dataclasses import dataclass, fields, is_dataclass
from typing import Any, TypedDict, dataclass_transform

from sheetgen.network.model import Observation, ObservationOfEpoch
from sheetgen.notices import Notice, observation_phrase

JsonObject = dict[str, Any]


def json_value(value: object) -> object:
    """Made only of the types that JSON has."""
    if hasattr(value, "to_json"):
        return value.to_json()
    if is_dataclass(value):
        return json_fields(value)
    if isinstance(value, dict):
        return {str(key): json_value(item) for key, item in value.items()}
    if isinstance(value, list):
        return [json_value(item) for item in value]
    return str(value) if isinstance(value, Notice) else value


def json_fields(result: object, without: str = "") -> JsonObject:
    """A dataclass's fields by name. One whose default is None is left out while it is None."""
    assert is_dataclass(result)
    return {
        each.name: json_value(getattr(result, each.name))
        for each in fields(result)
        if each.name != without and not (each.default is None and getattr(result, each.name) is None)
    }


@dataclass_transform(kw_only_default=True, frozen_default=True)
class Record(JsonObject):
    """Each subclass is a frozen dataclass, whose fields are named as in the JSON.

    It is also the dict of that JSON, because callers may index a row, compare it with a dict or give it to
    `json.dumps`. Code in this package reads the attributes.
    """

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False, kw_only=True)(cls)

    def __post_init__(self) -> None:
        self.update(self.to_json())

    def to_json(self) -> JsonObject:
        return json_fields(self)


def named(observation: Observation) -> Notice:
    phrase = observation_phrase(observation.kind, observation.sight)
    if not isinstance(observation, ObservationOfEpoch):
        return phrase
    return Notice("phrase.of_baseline" if observation.is_initial else "phrase.of_epoch", observation=phrase)


class ObservationRecord(Record):
    """A row about one observation. `about` gives these fields."""

    number: int
    observation: Notice
    kind: str
    station: str | None = None
    target: str | None = None
    backsight: str | None = None
    visit: int
    epoch: str | None = None  # initial or current, where the two were adjusted separately


class _ObservationFields(TypedDict):
    number: int
    observation: Notice
    kind: str
    station: str | None
    target: str | None
    backsight: str | None
    visit: int
    epoch: str | None


def about(observation: Observation) -> _ObservationFields:
    return {
        "number": observation.number,
        "observation": named(observation),
        "kind": observation.kind,
        "station": observation.station or None,
        "target": observation.target or None,
        "backsight": observation.backsight or None,
        "visit": observation.visit,
        "epoch": observation.epoch if isinstance(observation, ObservationOfEpoch) else None,
    }
