"""The base of the rows that results hold, and their JSON."""

from collections.abc import Collection
from dataclasses import dataclass, fields, is_dataclass
from enum import StrEnum
from functools import cache
from typing import Any, Self, TypedDict, TypeVar, dataclass_transform

from sheetgen.network.model import Observation, ObservationOfEpoch
from sheetgen.notices import Notice, observation_phrase

JsonObject = dict[str, Any]
Result = TypeVar("Result")
_PLAIN_TYPES = frozenset({str, int, float, bool, type(None)})


def json_value(value: object) -> object:
    """Made only of the types that JSON has."""
    if type(value) in _PLAIN_TYPES:
        return value
    if isinstance(value, Notice | StrEnum):
        return str(value)
    if hasattr(value, "to_json"):
        return value.to_json()
    if is_dataclass(value):
        return json_fields(value)
    if isinstance(value, dict):
        return {str(key): json_value(item) for key, item in value.items()}
    if isinstance(value, list):
        return [json_value(item) for item in value]
    return value


@cache
def _optional_by_field(result_class: type) -> dict[str, bool]:
    return {each.name: each.default is None for each in fields(result_class)}


def json_fields(result: object, without: Collection[str] = ()) -> JsonObject:
    """A dataclass's fields by name. One whose default is None is left out while it is None."""
    result_class: type = type(result)
    return {
        name: value if type(value) in _PLAIN_TYPES else json_value(value)
        for name, is_optional in _optional_by_field(result_class).items()
        if name not in without and ((value := getattr(result, name)) is not None or not is_optional)
    }


def with_fields(result: Result, **changes: object) -> Result:
    """As `dataclasses.replace`, without running `__init__`. A long history does this 40,000 times."""
    twin = type(result).__new__(type(result))
    vars(twin).update(vars(result), **changes)
    return twin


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

    def with_numbers(self, **numbers: float) -> Self:
        """As `dataclasses.replace` for fields that hold a number, without converting all the others again."""
        twin = with_fields(self, **numbers)
        twin.update(self, **numbers)
        return twin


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
