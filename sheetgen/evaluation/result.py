"""The check as users meet it: the slips with their causes, and what they do to the result."""

import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from sheetgen.evaluation.diagnosis import Diagnosis
from sheetgen.evaluation.evaluator import Evaluation, run_rules
from sheetgen.files.filled import read_filled
from sheetgen.forms.rules import advised
from sheetgen.language import Words, words_for
from sheetgen.notation import decimals_used
from sheetgen.pack.format import Pack

NOTICEABLE_MM = 0.005


@dataclass(frozen=True)
class Slip:
    cell: str
    name: str
    entered: float
    expected: float
    tolerance: float
    causes: list[str]
    cause_codes: list[str]


@dataclass(frozen=True)
class CheckResult:
    """docs/json.md describes each field."""

    pack: str
    wrong: list[Slip]
    follows: list[str]
    checked: int
    inputs: int
    unchecked: int
    affected: bool | None
    effect_mm: float | None
    conclusion: str
    warnings: list[str]
    notes: list[str]

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def shown(pack: Pack, label: str, value: float) -> str:
    """As on the sheet, with any further digits that were entered."""
    blank = pack.blanks[label]
    decimals = max(
        blank.decimals, decimals_used(value * (3600 if blank.unit == "dms" else 1), blank.decimals + 2)
    )
    return words_for(pack.options["lang"]).typeset(blank._replace(decimals=decimals).written(value))


def slips(pack: Pack, evaluation: Evaluation, labels: list[str]) -> list[Slip]:
    diagnosis, found = Diagnosis(pack, evaluation, words_for(pack.options["lang"])), []
    for label in labels:
        blank, (expected, variance) = pack.blanks[label], evaluation.wrong[label]
        causes = diagnosis.causes(blank)
        texts, codes = [each.text for each in causes], [each.code for each in causes]
        tolerance = float(f"{evaluation.allowance(blank, variance):.3g}")
        found.append(
            Slip(label, blank.name, evaluation.used[label], blank.rounded(expected), tolerance, texts, codes)
        )
    return found


def _effect(pack: Pack, evaluation: Evaluation, words: Words) -> tuple[bool | None, float | None, str]:
    if not evaluation.wrong:
        return (
            (False, 0.0, words("check.clean")) if evaluation.checked else (None, None, words("check.nothing"))
        )
    for role, key in (("result", "check.affected"), ("stage", "check.stage_affected")):
        blanks = [blank for blank in pack.blanks.values() if blank.role == role]
        known = [blank for blank in blanks if blank.label in evaluation.used]
        errors = [
            (abs(evaluation.used[each.label] - evaluation.right[each.label].value), each.name)
            for each in known
            if each.label in evaluation.right
        ]
        size_mm, name = max(errors, default=(0.0, ""))
        if size_mm > NOTICEABLE_MM:
            return True, round(size_mm, 3), words(key, size=words.number(size_mm, 2), name=name)
        if role == "result" and len(known) == len(blanks):
            return False, 0.0, words("check.unaffected")
    return None, None, words("check.unknown_effect")


def _warnings(pack: Pack, evaluation: Evaluation, words: Words) -> list[str]:
    """Right sums can still give a wrong answer: from a faulty reading, or from a moved point
    ticked as stable.
    """
    warnings = []
    for blank in [each for each in pack.blanks.values() if each.role in ("test", "tick")]:
        label, value = blank.label, evaluation.entries.get(blank.label, 0.0)
        if blank.role == "test" and abs(value) > (blank.limit or 0.0) and label not in evaluation.right:
            limit = shown(pack, label, blank.limit or 0.0)
            warnings.append(
                words(
                    "check.beyond", cell=label, name=blank.name, value=shown(pack, label, value), limit=limit
                )
            )
        elif (
            blank.role == "tick"
            and value
            and evaluation.used.get(blank.terms[0][1])
            and advised(blank, evaluation.used) == 0
        ):
            warnings.append(words("check.doubt", cell=label, name=blank.name, value=1, advice=0))
    return warnings


def check_entries(pack: Pack, entries: Mapping[str, float], notes: list[str] | None = None) -> CheckResult:
    words, evaluation = words_for(pack.options["lang"]), run_rules(pack.blanks.values(), entries)
    affected, effect_mm, conclusion = _effect(pack, evaluation, words)
    return CheckResult(
        pack=pack.hash,
        wrong=slips(pack, evaluation, list(evaluation.wrong)),
        follows=evaluation.follows,
        checked=len(evaluation.checked),
        inputs=len(evaluation.given),
        unchecked=len(pack.blanks) - len(evaluation.checked) - len(evaluation.given),
        affected=affected,
        effect_mm=effect_mm,
        conclusion=conclusion,
        warnings=_warnings(pack, evaluation, words),
        notes=notes or [],
    )


def check(pack: Pack, *filled: str | os.PathLike[str]) -> CheckResult:
    """Check hand results from one or more .csv or .xlsx files, filled in whole or in part."""
    return check_entries(pack, *read_filled(map(Path, filled), pack))


def counts_sentence(result: CheckResult, words: Words) -> str:
    counts = {"checked": result.checked, "inputs": result.inputs, "unchecked": result.unchecked}
    return words("check.counts", wrong=len(result.wrong), follows=len(result.follows), **counts)
