"""Re-entering at the terminal: blank by blank in paper order, answered at once, saved as it goes."""

from contextlib import suppress
from itertools import islice
from pathlib import Path

from sheetgen.errors import BadValue
from sheetgen.evaluation.evaluator import Evaluation, run_rules
from sheetgen.evaluation.result import shown, slips
from sheetgen.files.filled import entered_value, filled_csv, plain_label, read_filled
from sheetgen.files.text import write_text
from sheetgen.forms.layout import labels_on
from sheetgen.pack.format import Pack

HELP = """Type each number and press Enter. Enter alone skips a blank, or keeps what it holds.
  b  back      g T  go to sheet T, or g T.12 to that blank     l  list the sheets
  x  erase     q    finish and sum up                          ?  this help"""


class Dialogue:
    def __init__(self, pack: Pack, path: Path) -> None:
        self.pack, self.path = pack, path
        self.entries = read_filled([path], pack)[0] if path.exists() else {}
        self.page_of: dict[str, str] = {}
        self.starts: dict[str, int] = {}
        self.order: list[str] = []
        self.rank = {label: count for count, label in enumerate(pack.blanks)}
        # Sheets printed on demand come last: most stay empty.
        for form in sorted(pack.forms, key=lambda each: each["printing"] != "epoch"):
            for count, page in enumerate(form["pages"], 1):
                for label in sorted(labels_on(page), key=self.rank.__getitem__):
                    self.starts.setdefault(form["id"], len(self.order))
                    self.page_of[label] = (
                        f"Sheet {form['id']}, page {count} of {len(form['pages'])}: {form['title']}"
                    )
                    self.order.append(label)

    def run(self) -> dict[str, float]:
        with suppress(ImportError):
            import readline  # noqa: F401  (importing it gives input() its line editing)
        print(f"{self.pack.name}, pack {self.pack.hash}. Entries are saved in {self.path}.\n{HELP}")
        at = max((count + 1 for count, label in enumerate(self.order) if label in self.entries), default=0)
        if at:
            print(f"Resuming after {len(self.entries)} entries. For a new epoch, give --save another file.")
        page = ""
        with suppress(EOFError, KeyboardInterrupt):
            while (at := min(at, len(self.order))) >= 0:
                if at == len(self.order):
                    at = self._obey(
                        input("That was the last blank. q to finish, b or g to go back: ").strip() or "q", at
                    )
                    continue
                blank = self.pack.blanks[self.order[at]]
                if page != (page := self.page_of[blank.label]):
                    print(f"\n{page}")
                held = (
                    f" [{shown(self.pack, blank.label, self.entries[blank.label])}]"
                    if blank.label in self.entries
                    else ""
                )
                at = self._obey(
                    input(
                        f"{blank.label} {blank.name}{f' ({blank.unit})' * bool(blank.unit)}{held}: "
                    ).strip(),
                    at,
                )
        print()
        return self.entries

    def _obey(self, typed: str, at: int) -> int:
        """Gives the next position, or −1 to finish."""
        word, _, argument = typed.lower().partition(" ")
        if word in ("q", "quit"):
            return -1
        if word in ("b", "back"):
            return max(at - 1, 0)
        if word in ("", "s", "skip"):
            return at + 1
        if word in ("g", "go", "j", "jump"):
            return self._find(argument.strip().upper(), at)
        if word in ("l", "list"):
            print(" ".join(self.starts))
        elif word in ("?", "h", "help") or at == len(self.order):
            print(HELP)
        else:
            return at + self._enter(self.order[at], typed)
        return at

    def _find(self, name: str, at: int) -> int:
        if (label := plain_label(name)) in self.page_of:
            return self.order.index(label)
        found = [start for sheet, start in self.starts.items() if name in (sheet, sheet.partition("-")[0])]
        if not found:
            print(f"  There is no sheet or blank '{name}'. Type l for the list.")
        return found[0] if found else at

    def _enter(self, label: str, typed: str) -> bool:
        """Whether to move on."""
        try:
            if typed.lower() == "x":
                self.entries.pop(label, None)
            else:
                self.entries[label] = entered_value(self.pack.blanks[label], typed)
        except BadValue as fault:
            print(f"  {fault.cause}. {fault.remedy}, or type ? for help.")
            return False
        write_text(self.path, filled_csv(self.pack, self.entries, as_typed=True))
        if label in self.entries:
            print(
                "  "
                + self._answer(
                    label, run_rules(islice(self.pack.blanks.values(), self.rank[label] + 1), self.entries)
                )
            )
        return label in self.entries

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
        if label not in evaluation.checked:
            return "noted" if blank.op == "input" else "unchecked: the numbers it comes from are not entered"
        beyond = blank.role == "test" and abs(self.entries[label]) > (blank.limit or 0.0)
        return "ok, but beyond its limit: repeat the observation" if beyond else "ok"
