"""What a reader has to say about the lines of a file."""

from dataclasses import dataclass, field

from sheetgen.errors import Place
from sheetgen.notices import Notice, lines_phrase, located


@dataclass
class Remarks:
    """Each text is said once, with all the lines that it applies to."""

    notes: dict[Notice, list[Place]] = field(default_factory=dict)
    warnings: dict[Notice, list[Place]] = field(default_factory=dict)  # what could shift a point

    def note(self, notice: Notice, *places: Place) -> None:
        self.notes.setdefault(notice, []).extend(places)

    def warn(self, notice: Notice, *places: Place) -> None:
        self.warnings.setdefault(notice, []).extend(places)


def with_lines(remarks: dict[Notice, list[Place]]) -> list[Notice]:
    notices = []
    for notice, places in remarks.items():
        lines = lines_phrase(sorted({place.line for place in places}))
        notices.append(located(Notice("phrase.file_lines", file=places[0].file, lines=lines), notice))
    return notices
