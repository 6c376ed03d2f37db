"""Re-entering at the terminal: in paper order, answered at once, saved as it goes.

When the results do not follow from the readings, it asks for the few numbers that lead to the slip.
"""

from contextlib import suppress
from itertools import islice
from pathlib import Path

from sheetgen.errors import BadValue
from sheetgen.evaluation.evaluator import Evaluation, run_rules
from sheetgen.evaluation.examination import examine
from sheetgen.evaluation.filled import entered_value, filled_csv, plain_label, read_filled
from sheetgen.evaluation.result import Entered, described, shown, slips
from sheetgen.storage.text import write_text
from sheetgen.worksheet.decisions import Decisions, readings_and_results
from sheetgen.worksheet.operations import advised
from sheetgen.worksheet.pack import Pack

HELP = """Type each number and press Enter. Enter alone skips a blank, or keeps what it holds.
  b  back      g T  go to sheet T, or g T.12 to that blank     l  list the sheets
  r  ask only for the readings and the results                 f  find the slip between them
  x  erase     q    finish and sum up                          ?  this help"""
FINISH = -1


class Dialogue:
    """Adds what is typed to `entered`, and saves its entries in `path`."""

    def __init__(self, pack: Pack, entered: Entered, path: Path) -> None:
        self.pack = pack
        self.entered = entered
        self.entries = entered.entries
        self.path = path
        self.has_saved = False
        self.decisions = Decisions(pack)
        self.jumped_to = ""  # it is asked for, whatever the sheets say
        self.rank = {label: count for count, label in enumerate(pack.blanks)}
        self.page_of: dict[str, str] = {}
        self.first_of_sheet: dict[str, str] = {}
        # Sheets printed on demand come last: most stay empty.
        for form in sorted(pack.forms, key=lambda each: each.printing != "epoch"):
            for count, page in enumerate(form.pages, 1):
                for label in sorted(page.labels(), key=self.rank.__getitem__):
                    self.first_of_sheet.setdefault(form.id, label)
                    self.page_of[label] = f"Sheet {form.id}, page {count} of {len(form.pages)}: {form.title}"
        self.results = [label for label in self.page_of if pack.blanks[label].role == "result"]
        self.order = self._ends() if entered.readings else list(self.page_of)

    def _ends(self) -> list[str]:
        return [label for label in readings_and_results(self.pack) if label not in self.entered.readings]

    def run(self, only_trace: bool = False) -> None:
        with suppress(ImportError):
            import readline  # noqa: F401  (importing it gives input() its line editing)
        print(f"{self.pack.name}, pack {self.pack.hash}. Entries are saved in {self.path}.\n{HELP}")
        if self.entries and not only_trace:
            print(f"Resuming after {len(self.entries)} entries. For a new epoch, give --save another file.")
        with suppress(EOFError, KeyboardInterrupt):
            has_results = all(label in self.entries for label in self.results)
            is_done = (only_trace or has_results) and self._trace()
            if not is_done and not only_trace:
                self._ask_in_order()
        print()

    def _after_last_entry(self) -> int:
        return max((count + 1 for count, label in enumerate(self.order) if label in self.entries), default=0)

    def _ask_in_order(self) -> None:
        at = self._after_last_entry()
        page = ""
        while (at := min(at, len(self.order))) != FINISH:
            if at == len(self.order):
                typed = input("That was the last blank. q to finish, b or g to go back: ").strip()
                at = self._obey(typed or "q", at)
                continue
            label = self.order[at]
            if self._is_left_empty(label):
                at += 1
                continue
            if page != (page := self.page_of[label]):
                print(f"\n{page}")
            before, at = at, self._obey(self._prompt(label), at)
            if label == self.results[-1] and at == before + 1 and self._trace():
                return

    def _is_left_empty(self, label: str) -> bool:
        """Whether the sheets say to skip it, going by the points named on sheet P as they were typed."""
        if label in self.entries or label == self.jumped_to:
            return False
        return label in self.decisions.left_empty(self.entries)

    def _prompt(self, label: str) -> str:
        blank = self.pack.blanks[label]
        unit = f" ({blank.unit})" if blank.unit else ""
        held = f" [{shown(self.pack, label, self.entries[label])}]" if label in self.entries else ""
        return input(f"{label} {described(blank.name, blank.about)}{unit}{held}: ").strip()

    def _trace(self) -> bool:
        """Asks until every wrong blank is traced to its source. Says whether there was anything to ask."""
        unavailable: set[str] = set()
        has_asked = False
        while label := self._next_question(unavailable):
            if not has_asked:
                print("\nThe results do not follow from what is entered. Some more numbers will show where.")
            has_asked = True
            print(self.page_of[label])
            typed = self._prompt(label)
            if typed.lower() in ("q", "quit"):
                break
            if typed.lower() in ("", "s", "skip"):
                unavailable.add(label)
            else:
                self._store(label, typed)
        return has_asked

    def _next_question(self, unavailable: set[str]) -> str | None:
        examination = examine(self.pack, self.entries, self.entered.readings)
        if not examination.evaluation.wrong and not any(examination.disputes):
            return None
        from sheetgen.evaluation.narrowing import Narrowing

        return Narrowing(examination, unavailable).next_question()

    def _obey(self, typed: str, at: int) -> int:
        """Gives the next position, or FINISH."""
        word, _, argument = typed.lower().partition(" ")
        if word in ("q", "quit"):
            return FINISH
        if word in ("r", "results"):
            self.order = self._ends()
            return next((count for count, label in enumerate(self.order) if label not in self.entries), 0)
        if word in ("f", "find"):
            if self._trace():
                return FINISH
            print("  There is nothing to trace: enter the readings and the results, or q to sum up.")
            return at
        if word in ("b", "back"):
            earlier = (count for count in reversed(range(at)) if not self._is_left_empty(self.order[count]))
            return next(earlier, 0)
        if word in ("", "s", "skip"):
            return at + 1
        if word in ("g", "go", "j", "jump"):
            return self._find(argument.strip().upper(), at)
        if word in ("l", "list"):
            print(" ".join(self.first_of_sheet))
        elif word in ("?", "h", "help") or at == len(self.order):
            print(HELP)
        else:
            return at + self._enter(self.order[at], typed)
        return at

    def _find(self, name: str, at: int) -> int:
        starts = (
            label for sheet, label in self.first_of_sheet.items() if name in (sheet, sheet.partition("-")[0])
        )
        label = plain_label(name) if plain_label(name) in self.page_of else next(starts, None)
        if label is None:
            print(f"  There is no sheet or blank '{name}'. Type l for the list.")
            return at
        if label not in self.order:
            self.order = list(self.page_of)
        self.jumped_to = label
        return self.order.index(label)

    def _store(self, label: str, typed: str) -> bool:
        """Whether the blank now holds a number."""
        try:
            if typed.lower() == "x":
                self.entries.pop(label, None)
            else:
                self.entries[label] = entered_value(self.pack.blanks[label], typed)
        except BadValue as fault:
            print(f"  {fault.cause}. {fault.remedy}, or type ? for help.")
            return False
        text = filled_csv(
            self.pack, self.entries, as_typed=True, epoch=self.entered.epoch, is_key=bool(self.entered.keys)
        )
        # A file from elsewhere may hold comments and columns that this one drops.
        is_foreign = not self.has_saved and self.path.exists() and not self._is_own_file()
        write_text(self.path, text, keep_previous=is_foreign)
        self.has_saved = True
        return label in self.entries

    def _is_own_file(self) -> bool:
        saved = read_filled([self.path], self.pack)
        text = filled_csv(self.pack, saved.entries, as_typed=True, epoch=saved.epoch, is_key=bool(saved.keys))
        return self.path.read_bytes() == text.encode()

    def _enter(self, label: str, typed: str) -> bool:
        """Whether to move on."""
        if not self._store(label, typed):
            return False
        blanks = islice(self.pack.blanks.values(), self.rank[label] + 1)
        is_end = label in self.results and len(self.order) < len(self.page_of)
        known = self.entered.readings | self.entries
        print("  " + ("noted" if is_end else self._answer(label, run_rules(blanks, known))))
        return True

    def _answer(self, label: str, evaluation: Evaluation) -> str:
        blank = self.pack.blanks[label]
        if label in evaluation.wrong:
            (slip,) = slips(self.pack, evaluation, [label])
            return " ".join(
                [
                    f"WRONG: expected {shown(self.pack, label, slip.expected)}.",
                    *slip.causes,
                    "(b to type it again)",
                ]
            )
        if label in evaluation.follows:
            return "follows from an earlier slip"
        if blank.role == "tick" and self.decisions.naming and advised(blank, evaluation.used) is not None:
            is_given = advised(blank, evaluation.used) == self.entries[label]
            return "ok" if is_given else "This is NOT what sheet P gives. (b to type it again)"
        if label not in evaluation.checked:
            return "noted" if blank.op == "input" else "unchecked: the numbers it comes from are not entered"
        beyond = blank.role == "test" and abs(self.entries[label]) > (blank.limit or 0.0)
        return "ok, but beyond its limit: repeat the observation" if beyond else "ok"
