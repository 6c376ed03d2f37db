"""What the user may choose about a pack."""

from dataclasses import dataclass

from sheetgen import limits
from sheetgen.adjustment.statistics import SIGNIFICANCE, require_significance
from sheetgen.errors import NOWHERE, refusal
from sheetgen.language import words_for
from sheetgen.worksheet.measures import PAPERS

SCHEMES = ("classic", "compact")


@dataclass(frozen=True)
class Options:
    calculators: int = 1
    scheme: str = "classic"
    lang: str = "en"
    paper: str = "a4"
    pairs: str = "all"
    stable: tuple[str, ...] = ()
    sets: int = 0
    significance: float = SIGNIFICANCE

    def __post_init__(self) -> None:
        for name, value, choices in (("scheme", self.scheme, SCHEMES), ("paper", self.paper, tuple(PAPERS))):
            if value not in choices:
                raise refusal(NOWHERE, f"There is no {name} '{value}'", f"Choose one of {', '.join(choices)}")
        for name, count, least, most in (
            ("calculators", self.calculators, 1, limits.CALCULATORS),
            ("sets", self.sets, 0, limits.SETS),
        ):
            if not least <= count <= most:
                raise refusal(NOWHERE, f"The number of {name} cannot be {count}", f"Give 1 to {most}")
        words_for(self.lang)
        require_significance(self.significance)
