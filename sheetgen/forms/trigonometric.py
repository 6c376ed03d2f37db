"""Sheet N: zenith angles and slope distances reduced to the height differences that sheet R starts from."""

from typing import Any

from sheetgen.forms.book import Sheet, product, total
from sheetgen.forms.job import Job
from sheetgen.forms.layout import Entry, Row, constant
from sheetgen.forms.rules import Term
from sheetgen.network import trigonometric
from sheetgen.network.kinds import TRIGONOMETRIC
from sheetgen.network.trigonometric import ENDS

METRES: dict[str, Any] = {"unit": "m", "decimals": 5, "digits": 3}
COSINE_DECIMALS = 9


def write_trigonometric(job: Job) -> dict[int, str]:
    """Gives the blank of each side's height difference.

    A side needs raw readings in the baseline to have one.
    """
    rows = [
        row for row, each in enumerate(job.network.observations) if each.kind in TRIGONOMETRIC and each.raw
    ]
    results: dict[int, str] = {}
    if rows:
        job.crew.next_round()
    for calculator, own in job.crew.share(rows, [1] * len(rows)).items():
        sheet = job.sheet("N", "trig", calculator)
        for row in own:
            results[row] = _Side(job, sheet, row).write()
    return results


class _Side:
    """One table: a line for each step, and a column each for the forward and the backward sight."""

    def __init__(self, job: Job, sheet: Sheet, row: int) -> None:
        self.job, self.sheet, self.words = job, sheet, job.words
        self.observation = job.network.observations[row]
        self.angles = job.network.angle_units
        self.sights = trigonometric.sights(self.observation, self.angles)
        self.lines: list[Row] = []

    def _line(self, text: str, *cells: Entry | str) -> None:
        self.lines.append(Row([text, *cells, *[""] * (2 - len(cells))], heavy=False))

    def _blanks(self, text: str, labels: list[str]) -> list[str]:
        self._line(text, *((label,) for label in labels))
        return labels

    def _name(self, symbol: str, end: str = "") -> str:
        return f"{symbol}{'′' * bool(end)} {self.observation.number}"

    def _inputs(self, text: str, symbol: str, column: str, suffix: str = "", **fields: Any) -> list[str]:
        sources = [(end, ["raw", self.observation.number, f"{column}{end}{suffix}"]) for end in ENDS]
        return self._blanks(
            text, [self.sheet.input(self._name(symbol, end), source, **fields) for end, source in sources]
        )

    def _zeniths(self) -> list[str]:
        sheet, angles, words = self.sheet, self.angles, self.words
        fields: dict[str, Any] = {
            "unit": angles.large,
            "decimals": 2 if angles.large == "dms" else 6,
            "digits": 3,
        }
        count = len(trigonometric.zenith_sets(self.observation.raw, ""))
        sets = [
            self._inputs(words("trig.zenith", set=each), f"z{each}", "zenith", f"/{each}", **fields)
            for each in range(1, count + 1)
        ]
        by_end = list(zip(ENDS, zip(*sets, strict=True), strict=True))
        limit = round(trigonometric.SET_AGREEMENT_RAD * angles.small_per_radian, 1)
        if count > 1:
            test: dict[str, Any] = {
                "op": "spread",
                "factor": angles.small_per_large,
                "limit": limit,
                "role": "test",
            }
            spreads = [
                sheet.compute(self._name("Δz", end), total(own), unit=angles.small, decimals=1, **test)
                for end, own in by_end
            ]
            self._blanks(words("trig.spread", limit=words.number(limit, 1), unit=angles.small), spreads)
        fields["decimals"] += 1
        return self._blanks(
            words("trig.mean"),
            [
                sheet.compute(self._name("z", end), total(own), factor=1 / count, **fields)
                for end, own in by_end
            ],
        )

    def _refraction(self, rises: list[list[Term]]) -> None:
        for column, symbol in (("refraction", "k"), ("dispersion", "Δδ")):
            if column in self.observation.raw:
                unit = self.angles.small if column == "dispersion" else ""
                amounts = self._inputs(
                    self.words(f"trig.{column}", unit=unit), symbol, column, unit=unit, decimals=3, digits=1
                )
                effects = [
                    constant(trigonometric.refraction_effect_m(sight, column, self.angles), 6)
                    for sight in self.sights
                ]
                self._line(self.words("trig.effect", symbol=symbol), *effects)
                for terms, (effect, _), amount in zip(rises, effects, amounts, strict=True):
                    terms += product(effect, amount)

    def write(self) -> str:
        sheet, words, each = self.sheet, self.words, self.observation
        reciprocal = each.kind == "reciprocal"
        zeniths = self._zeniths()
        function: dict[str, Any] = {
            "op": "cos",
            "period": self.angles.circle,
            "unit": "",
            "decimals": COSINE_DECIMALS,
            "digits": 1,
        }
        cosines = self._blanks(
            "cos z",
            [
                sheet.compute(self._name("cos z", end), [[1, z]], **function)
                for end, z in zip(ENDS, zeniths, strict=True)
            ],
        )
        if reciprocal:
            slopes = (
                self._blanks(
                    words("trig.slope_mean"), [sheet.input(self._name("s"), ["slope", each.number], **METRES)]
                )
                * 2
            )
        else:
            slopes = self._inputs(words("trig.slope"), "s", "slope", **METRES)
        terms: list[list[Term]] = [
            [[1, slope, f"*{cosine}"]] for slope, cosine in zip(slopes, cosines, strict=True)
        ]
        self._refraction(terms)
        formula = "r = s·cos z" + (
            f" + f·{'k' if 'refraction' in each.raw else 'Δδ'}" if len(terms[0]) > 1 else ""
        )
        rises = self._blanks(
            formula,
            [
                sheet.compute(self._name("r", end), own, **METRES)
                for end, own in zip(ENDS, terms, strict=True)
            ],
        )
        heights = [
            sheet.input(self._name(symbol), [symbol, each.number], **METRES | {"digits": 1})
            for symbol in ("i", "t")
        ]
        self._blanks(words("trig.heights", station=each.station, target=each.target), heights)
        site = constant(trigonometric.site_correction_m(self.job.network, each, *self.sights), 5)
        if site[0]:
            self._line(words("trig.site"), site)
        weight = trigonometric.end_weights(each.kind)[0]
        whole = product(weight, *rises) + product(1, *heights) + [[site[0]]] * bool(site[0])
        result = sheet.compute(self._name("ΔH"), whole, **METRES)
        self._blanks(
            f"ΔH = {'(r − r′)/2' if reciprocal else 'r − r′'} + i − t{' + c' * bool(site[0])}", [result]
        )
        self.lines[-1] = self.lines[-1]._replace(heavy=True)
        columns = (
            (each.sight, f"{each.target}→{each.station} ′")
            if reciprocal
            else (f"→{each.target}", f"→{each.station} ′")
        )
        sheet.need(8 + 6 * len(self.lines))
        sheet.table([f"{each.number}. {words(f'kind.{each.kind}')}", *columns], [self.lines])
        return result
