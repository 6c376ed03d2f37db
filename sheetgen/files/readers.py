"""The formats of instruments and other programs. A new one is a module and an entry in `READERS`.

files/survey.py describes what a reader gives.
"""

import gzip
import io
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sheetgen import limits
from sheetgen.errors import Place, refusal
from sheetgen.files import gama, gsi, jobxml, m5
from sheetgen.files.days import Days
from sheetgen.files.reduction import reduce_survey
from sheetgen.files.runs import left_out
from sheetgen.files.sorts import foreign_sort, start_of
from sheetgen.files.survey import Survey, undated
from sheetgen.network.model import Epoch, Network
from sheetgen.storage.text import read_bytes


@dataclass(frozen=True)
class Reader:
    name: str
    endings: tuple[str, ...]  # they count only where no reader knows the content, as in a damaged file
    recognises: Callable[[str], bool]  # given the start of the text
    survey: Callable[[bytes, str, str], Survey]  # given content, file and the station of a file with none
    # Only for a format without dates that is read better with the network at hand.
    # It is given content, file, network, station, and the runs and sets to leave out.
    own_epoch: Callable[[bytes, str, Network, str, Sequence[str]], Epoch] | None = None
    # Only for a format that holds a whole network. It is given content, file and `test_fixed`.
    network: Callable[[bytes, str, bool], Network] | None = None

    def epoch(
        self,
        content: bytes,
        file: str,
        network: Network,
        station: str = "",
        days: Days | None = None,
        leave_out: Sequence[str] = (),
    ) -> Epoch:
        """Or the baseline, if the network has no observations yet."""
        if self.own_epoch:
            if days:
                raise undated(Place(file))
            return self.own_epoch(content, file, network, station, leave_out)
        survey = self.survey(content, file, station or _only_station(network))
        survey = survey.on_days(days) if days else survey
        runs, on_request = left_out(survey.runs, leave_out, survey.place)
        return reduce_survey(replace(survey, runs=runs, warnings=(*on_request, *survey.warnings)), network)


READERS = [
    Reader(gama.NAME, (".gkf",), gama.is_gama, gama.gama_survey, gama.gama_epoch, gama.gama_network),
    Reader(gsi.NAME, (".gsi", ".gs8", ".gs16"), gsi.is_gsi, gsi.gsi_survey, gsi.gsi_epoch),
    Reader(m5.NAME, (".m5",), m5.is_m5, m5.m5_survey),
    Reader(jobxml.NAME, (".jxl",), jobxml.is_jobxml, jobxml.jobxml_survey),
]


def _only_station(network: Network) -> str:
    stations = {each.station for each in network.observations}
    return stations.pop() if len(stations) == 1 else ""


def read_content(path: Path) -> bytes:
    """A file's bytes, unpacked if gzip packed them."""
    content = read_bytes(path)
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise refusal(Place(str(path)), "this gzip archive is damaged", "Copy it again") from None
    if len(content) > limits.FILE_BYTES:
        cause = f"unpacked, it is larger than the limit of {limits.FILE_BYTES // 1_000_000} MB"
        raise refusal(Place(str(path)), cause, "Check that it is the right file")
    return content


def reader_for(content: bytes, file: str) -> Reader | None:
    """None for a table, and for whatever else is none of these formats. A known other format is refused."""
    start = start_of(content)
    for reader in READERS:
        if reader.recognises(start):
            return reader
    if sort := foreign_sort(content):
        raise refusal(Place(file), f"this is {sort.what}", sort.remedy or f"Give {formats()}, or a table")
    return next((reader for reader in READERS if file.lower().endswith(reader.endings)), None)


def formats() -> str:
    return f"a file of {', '.join(reader.name for reader in READERS)}"


def read_survey(path: Path, station: str = "") -> Survey:
    """`station` is for a total station's file that marks none."""
    content = read_content(path)
    reader = reader_for(content, str(path))
    if reader is None:
        raise refusal(Place(str(path)), "this is not an instrument's file", f"Give {formats()}")
    return reader.survey(content, str(path), station)
