"""What the user chose, and what is said in return."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Choices:
    """The options of the same names."""

    fixed: list[str] = field(default_factory=list)
    leave_out: list[str] = field(default_factory=list)
    network: str = ""
    marks: list[str] = field(default_factory=list)
    turning: list[str] = field(default_factory=list)
    kinds: list[str] = field(default_factory=list)
    angles: str = ""
    axes: str = ""
    dates: str = ""
    station: str = ""


@dataclass
class Account:
    """It is printed, and kept in the comments of network.toml."""

    found: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    guessed: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    roles_proposed: bool = False


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
