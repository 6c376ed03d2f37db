"""The check as users meet it: the slips with their causes, and what they do to the result."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field

from sheetgen.errors import listing
from sheetgen.evaluation.diagnosis import Diagnosis
from sheetgen.evaluation.evaluator import Evaluation
from sheetgen.evaluation.examination import Examination, examine
from sheetgen.language import Words
from sheetgen.notation import decimals_used
from sheetgen.worksheet.operations import advised
from sheetgen.worksheet.pack import Pack

NOTICEABLE_MM = 0.005


@dataclass
class Entered:
    """What a check is given: numbers by label, and what is known of where they come from."""

    entries: dict[str, float]
    readings: dict[str, float] = field(default_factory=dict)  # from the epoch's file
    epoch: str | None = None
    keys: list[str] = field(default_factory=list)  # the files that the program itself filled in
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Slip:
    cell: str
    name: str
    entered: float
    expected: float
    tolerance: float
    causes: list[str]
    cause_codes: list[str]
    about: str = ""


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
    verified: bool
    results: int
    results_verified: int
    verification: str
    traced: bool
    key: bool
    epoch: str | None
    controls_failed: list[str]
    left_empty: int

    def to_json(self) -> dict[str, object]:
        return asdict(self)


def shown(pack: Pack, label: str, value: float) -> str:
    """As on the sheet, with any further digits that were entered."""
    blank = pack.blanks[label]
    decimals = max(
        blank.decimals, decimals_used(value * (3600 if blank.unit == "dms" else 1), blank.decimals + 2)
    )
    return pack.words.typeset(blank._replace(decimals=decimals).written(value))


def described(name: str, about: str) -> str:
    """A blank's name, with its sight where the name gives only a number."""
    return f"{name}, {about}" if about else name


def slips(pack: Pack, evaluation: Evaluation, labels: list[str]) -> list[Slip]:
    diagnosis = Diagnosis(pack, evaluation, pack.words)
    found = []
    for label in labels:
        blank = pack.blanks[label]
        expected, variance = evaluation.wrong[label]
        causes = diagnosis.causes(blank)
        texts = [each.text for each in causes]
        codes = [each.code for each in causes]
        tolerance = float(f"{evaluation.allowance(blank, variance):.3g}")
        numbers = (evaluation.used[label], blank.rounded(expected), tolerance)
        found.append(Slip(label, blank.name, *numbers, texts, codes, blank.about))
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


def _rejected(pack: Pack, examination: Examination, words: Words) -> list[Slip]:
    """Decisions that the numbers reject, with what the sheets propose in their place."""
    used = examination.evaluation.used
    decisions = examination.decisions
    found = []
    for cell, points in examination.rejections:
        blank = pack.blanks[cell]
        is_tick = cell in decisions.ticks
        causes = [
            words("cause.rejected_point" if is_tick else "cause.rejected_pair", points=", ".join(points))
        ]
        if cell not in examination.evaluation.entries:
            causes[0] += " " + words("cause.inferred")
        proposed = 0.0 if is_tick else advised(blank, used) or 0.0
        found.append(
            Slip(cell, blank.name, examination.decided.get(cell, 0.0), proposed, 0.0, causes, ["rejected"])
        )
    for tick in examination.wrongly_dropped:
        cause = words("cause.dropped", point=decisions.point_of(tick))
        found.append(Slip(tick, pack.blanks[tick].name, 0.0, 1.0, 0.0, [cause], ["dropped"]))
    return found


def _misstated_ticks(examination: Examination) -> list[str]:
    """Those on the result sheet that the datum of its own results contradicts."""
    assumed = examination.assumed
    if not assumed.values or not assumed.fit or assumed.is_dictated:
        return []
    entries = examination.evaluation.entries
    copies = examination.decisions.tick_copies
    return [
        copy
        for tick, copy in copies.items()
        if tick in assumed.values and entries.get(copy) not in (None, assumed.values[tick])
    ]


def _warnings(pack: Pack, examination: Examination, words: Words) -> list[str]:
    """Right sums can still give a wrong answer, from a faulty reading."""
    evaluation = examination.evaluation
    warnings = []
    if examination.conflicts:
        warnings.append(words("check.conflicts", cells=listing(examination.conflicts, 12)))
    decisions = examination.decisions
    ticked = decisions.ticked(examination.decided)
    if examination.moved.must_stop:
        warnings.append(words("check.must_stop"))
    dropped = examination.disputes.dropped
    if dropped and not examination.wrongly_dropped and not examination.is_on_a_pair:
        points = listing([f"{decisions.point_of(tick)} ({tick})" for tick in dropped], 12)
        warnings.append(words("check.left_out", points=points))
    if misstated := _misstated_ticks(examination):
        warnings.append(words("check.other_ticks", cells=listing(misstated, 12)))
    if ticked and decisions.pairs and not any(decisions.is_among(pair, ticked) for pair in decisions.pairs):
        warnings.append(words("check.unconfirmed"))
    for blank in pack.blanks.values():
        label = blank.label
        if blank.role != "test" or label in evaluation.right or blank.limit is None:
            continue
        if abs(value := evaluation.used.get(label, 0.0)) > blank.limit:
            sizes = {"value": shown(pack, label, value), "limit": shown(pack, label, blank.limit)}
            warnings.append(
                words("check.beyond", cell=label, name=described(blank.name, blank.about), **sizes)
            )
    return warnings


def _assumption(pack: Pack, examination: Examination, words: Words) -> list[str]:
    """Says which datum the results were held against, where the crew did not say."""
    if not examination.assumed.values:
        return []
    decided = examination.decided
    decisions = examination.decisions
    sheet = decisions.chosen_sheet(decided)
    points = sheet.reference if sheet else map(decisions.point_of, decisions.ticked(decided))
    return [
        words("check.inferred" if examination.assumed.fit else "check.proposed", points=", ".join(points))
    ]


def _verification(examination: Examination, results: list[str], words: Words) -> str:
    entered = [label for label in results if label in examination.evaluation.entries]
    verified = examination.verified
    wrong = set(entered) & {*examination.from_readings, *examination.evaluation.wrong} - set(verified)
    if examination.rejections:
        return words("check.rests_on_rejected")
    if wrong:
        return words("check.results_wrong", count=len(wrong), results=len(results))
    if examination.wrongly_dropped or examination.disputes.misled:
        return words("check.other_points")
    if len(verified) == len(results):
        return words("check.verified", results=len(results))
    if verified:
        return words("check.partly_verified", count=len(verified), results=len(results))
    return words("check.no_readings" if entered else "check.no_results")


def check_entered(pack: Pack, entered: Entered) -> CheckResult:
    words = pack.words
    examination = examine(pack, entered.entries, entered.readings)
    evaluation = examination.evaluation
    rejected = _rejected(pack, examination, words)
    affected, effect_mm, conclusion = _effect(pack, evaluation, words)
    is_on_wrong_points = bool(rejected or examination.disputes.misled)
    if is_on_wrong_points and not affected:
        affected = True
        effect_mm = None
        conclusion = words("check.rejected")
    results = [blank.label for blank in pack.blanks.values() if blank.role == "result"]
    verified = [] if is_on_wrong_points else examination.verified
    left_empty = len(examination.left_empty)
    return CheckResult(
        pack=pack.hash,
        wrong=slips(pack, evaluation, list(evaluation.wrong)) + rejected,
        follows=evaluation.follows,
        checked=len(evaluation.checked),
        inputs=len(evaluation.given),
        unchecked=len(pack.blanks) - len(evaluation.checked) - len(evaluation.given) - left_empty,
        affected=affected,
        effect_mm=effect_mm,
        conclusion=conclusion,
        warnings=[*entered.warnings, *_warnings(pack, examination, words)],
        notes=[
            *(words("check.key", file=name) for name in entered.keys),
            *entered.notes,
            *_assumption(pack, examination, words),
        ],
        verified=len(verified) == len(results),
        results=len(results),
        results_verified=len(verified),
        verification=_verification(examination, results, words),
        traced=all(evaluation.is_traced(pack.blanks[label]) for label in evaluation.wrong),
        key=bool(entered.keys),
        epoch=entered.epoch,
        controls_failed=examination.controls_failed,
        left_empty=left_empty,
    )


def check_entries(pack: Pack, entries: Mapping[str, float]) -> CheckResult:
    return check_entered(pack, Entered(dict(entries)))


def counts_sentence(result: CheckResult, words: Words) -> str:
    counts = {"checked": result.checked, "inputs": result.inputs, "unchecked": result.unchecked}
    return words("check.counts", wrong=len(result.wrong), follows=len(result.follows), **counts)
