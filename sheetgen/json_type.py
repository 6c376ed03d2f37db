"""The type of parsed JSON or TOML, whose shape only the code that reads it knows."""

from typing import Any, TypeAlias

Json: TypeAlias = Any
