"""What a reader has to say about the lines of a file."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from sheetgen.errors import Place
from sheetgen.notices import Notice, lines_phrase


@dataclass
class Remarks:
    """Each text is said once, with all the lines that it applies to."""

    notes: dict[Notice, list[Place]] = field(default_factory=dict)
    warnings: dict[Notice, list[Place]] = field(default_factory=dict)  # what could shift a point

    def note(self, notice: Notice, *places: Place) -> None:
        self.notes.setdefault(notice, []).extend(places)

    def warn(self, notice: Notice, *places: Place) -> None:
        self.warnings.setdefault(notice, []).extend(places)


class RemarkOnLines(Notice):
    """A notice led by its file and lines. It keeps its parts, so that several runs' can be joined."""

    text: Notice
    places: list[Place]


def with_lines(remarks: dict[Notice, list[Place]]) -> list[Notice]:
    notices: list[Notice] = []
    for notice, places in remarks.items():
        lines = lines_phrase(sorted({place.line for place in places}))
        where = Notice("phrase.file_lines", file=places[0].file, lines=lines)
        remark = RemarkOnLines("phrase.located", where=where, notice=notice)
        remark.text = notice
        remark.places = places
        notices.append(remark)
    return notices


def said_once(notices: Iterable[Notice]) -> list[Notice]:
    """Those of one file that differ only in their lines become one."""
    joined: dict[Notice, list[Place]] = {}
    others = []
    for each in notices:
        if isinstance(each, RemarkOnLines):
            joined.setdefault(each.text, []).extend(each.places)
        else:
            others.append(each)
    return [*with_lines(joined), *others]
