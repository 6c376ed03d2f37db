"""The outcome of a check as text for the terminal."""

from sheetgen.cli.show import remarks
from sheetgen.errors import listing
from sheetgen.evaluation.result import CheckResult, counts_sentence, described, shown
from sheetgen.language import words_for
from sheetgen.worksheet.pack import Pack


def checked(pack: Pack, result: CheckResult) -> None:
    words = words_for(pack.options["lang"])
    for slip in result.wrong:
        entered, expected = (shown(pack, slip.cell, value) for value in (slip.entered, slip.expected))
        print(
            f"{slip.cell} ({described(slip.name, slip.about)}): {words('check.entered').lower()} {entered}, "
            f"{words('check.expected').lower()} {expected}"
        )
        for cause in slip.causes:
            print(f"    {cause}")
    if result.follows:
        print(words("check.follows", cells=listing(result.follows, 12)))
    if result.controls_failed:
        print(words("check.controls_failed", cells=listing(result.controls_failed, 12)))
    remarks("WARNING", result.warnings)
    remarks("Note", result.notes)
    print(counts_sentence(result, words))
    print(result.conclusion)
    if result.checked:
        print(result.verification)
