"""Tables as people save and type them. Each must give the clean file's result, or name what is ambiguous."""

import datetime
import re
import zipfile

import pytest
from openpyxl import Workbook

import sheetgen
from sheetgen import limits
from sheetgen.errors import BadValue
from sheetgen.storage import values
from tests.support import cases
from tests.support.cases import JANUSZ, NETWORKS, assert_shifts, case, edit, refusal_of
from tests.support.survey import read_csv, write_csv

EXPECTED = case("janusz-example")["recomputed"]["displacements"]["1,2,3,5"]
FILES = ("points.csv", "baseline.csv", "epoch-1.csv")
POLISH = {
    "id": "Nr punktu",
    "role": "Rola",
    "fixed": "stały",
    "target": "cel",
    "kind": "Rodzaj",
    "station": "Stanowisko",
    "backsight": "Wstecz",
    "difference": "Różnica",
    "direction": "kierunek",
    "angle": "kąt",
}


def solved(folder, epoch="epoch-1.csv"):
    network = sheetgen.read_network(folder)
    return sheetgen.solve(network, sheetgen.read_epoch(folder / epoch, network))


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


def words(table):
    return lambda text: re.sub("[a-z]+", lambda match: table.get(match[0], match[0]), text)


def european(text):
    return text.replace(",", ";").replace(".", ",")


WAYS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows-1250": lambda text: european(words(POLISH)(text)).encode("cp1250"),
    "windows-1252": lambda text: ("Überwachung côté\n" + text).encode("cp1252"),
    "semicolons": european,
    "excel's separator line": lambda text: "sep=;\n" + european(text),
    "quoted decimal commas": each_line(
        lambda line: ",".join(f'"{cell.replace(".", ",")}"' for cell in line.split(","))
    ),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "single spaces": lambda text: text.replace(",", " "),
    "spaces, empty cells dropped": each_line(lambda line: "  ".join(filter(None, line.split(",")))),
    "columns lined up": each_line(lambda line: "".join(cell.ljust(12) for cell in line.split(","))),
    "title, gaps and comments": lambda text: (
        "Dam, station list, 2026\n\n" + text.replace("\n", "\n\n# checked, twice\n,,,\n", 2)
    ),
    "extra columns": each_line(lambda line: f"remark,{line},observer"),
    "case and stray spaces": lambda text: text.upper().replace(",", " , "),
    "synonyms": words(
        {
            "id": "Point",
            "x": "N",
            "y": "E [m]",
            "station": "From",
            "backsight": "BS",
            "difference": "diff (cc)",
        }
    ),
    "true minus and plus": lambda text: re.sub(r",(\d+\.\d)", r",+\1", text).replace("-", "−"),
    "columns in another order": each_line(lambda line: ",".join(line.split(",")[::-1])),
}


@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_saving_gives_the_same_result(janusz, way):
    for name in FILES:
        saved = WAYS[way]((JANUSZ / name).read_text())
        (janusz / name).write_bytes(saved if isinstance(saved, bytes) else saved.encode())
    assert_shifts(solved(janusz), EXPECTED, 0.005)


def test_north_and_east_follow_the_networks_axes(janusz):
    edit(janusz / "points.csv", "id,x,y", "id,north,east")
    edit(janusz / "network.toml", 'axes = "ne"', 'axes = "en"')
    assert_shifts(solved(janusz), {name: shift[::-1] for name, shift in EXPECTED.items()}, 0.005)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Słup", "cp1250"),
        ("Łąka", "cp1250"),
        ("Pfeiler_Süd", "cp1252"),
        ("Crête", "cp1252"),
        ("Peña", "cp1252"),
    ],
)
def test_an_id_in_a_code_page_matches_the_same_id_in_utf8(janusz, name, encoding):
    for file in FILES:
        text = re.sub(r"(?m)(^|,)8,", rf"\g<1>{name},", (JANUSZ / file).read_text())
        (janusz / file).write_bytes(text.encode("utf-8" if file == "points.csv" else encoding))
    assert cases.shifts(solved(janusz))[name] == pytest.approx(EXPECTED["8"], abs=0.005)


def as_workbook(path, change=None):
    book, rows = Workbook(), read_csv(path)
    book.active.append(["A title"])
    book.active.append(list(rows[0]))
    for row in rows:
        book.active.append(
            [float(cell) if re.fullmatch(r"-?[\d.]+", cell) else cell or None for cell in row.values()]
        )
    if change:
        change(book.active)
    book.save(path.with_suffix(".xlsx"))
    return path.with_suffix(".xlsx").name


def rename(folder, names, files=FILES):
    for file in files:
        rows = [
            {
                key: names.get(cell, cell) if key in ("id", "station", "target", "backsight") else cell
                for key, cell in row.items()
            }
            for row in read_csv(folder / file)
        ]
        write_csv(folder / file, rows)


class TestWorkbooks:
    def test_all_three_tables(self, janusz):
        for name in FILES[:2]:
            edit(janusz / "network.toml", f'"{name}"', f'"{as_workbook(janusz / name)}"')
        assert_shifts(solved(janusz, as_workbook(janusz / "epoch-1.csv")), EXPECTED, 0.005)

    def test_a_lost_zero_is_restored_where_only_one_point_fits(self, janusz):
        rename(janusz, {"1": "01"})
        solution = solved(janusz, as_workbook(janusz / "epoch-1.csv"))
        assert solution.stable == ["01", "2", "3", "5"]
        assert "'1' is read as '01'" in solution.notes[0]

    def test_but_not_where_two_do(self, janusz):
        rename(janusz, {"2": "01"})
        assert solved(janusz).stable == ["1", "01", "3", "5"]
        assert "may be 1 or 01" in refusal_of(solved, janusz, as_workbook(janusz / "epoch-1.csv"))

    @pytest.mark.parametrize(
        ("cell", "content", "cause"),
        [
            ("B4", datetime.datetime(2026, 1, 2), "turned into a date"),
            ("E4", "=1+0.2", "formula with no stored value"),
            ("E4", "#DIV/0!", "holds the error"),
        ],
    )
    def test_a_cell_whose_content_is_lost(self, janusz, cell, content, cause):
        message = refusal_of(
            solved,
            janusz,
            as_workbook(janusz / "epoch-1.csv", lambda sheet: sheet.__setitem__(cell, content)),
        )
        assert re.search(f"epoch-1.xlsx, line 4: .*{cause}", message)

    def test_one_that_unpacks_to_too_much(self, janusz, monkeypatch):
        monkeypatch.setattr(limits, "UNPACKED_WORKBOOK_BYTES", 1_000_000)
        with zipfile.ZipFile(janusz / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("xl/sharedStrings.xml", " " * 2_000_000)
        assert "unpacks to more than the limit" in refusal_of(solved, janusz, "bomb.xlsx")

    def test_a_damaged_one(self, janusz):
        path = janusz / as_workbook(janusz / "epoch-1.csv")
        path.write_bytes(path.read_bytes()[:1500])
        assert "cannot be read as an .xlsx" in refusal_of(solved, janusz, path.name)


class TestAngles:
    @pytest.mark.parametrize(
        "text", ["57-32-28.4", "57 32 28.4", "57°32'28.4\"", "57° 32′ 28,4″", "57:32:28.4", "+57d32m28.4s"]
    )
    def test_sexagesimal(self, text):
        assert values.angle(text, "dms") == pytest.approx(57 + 32 / 60 + 28.4 / 3600, abs=1e-12)

    @pytest.mark.parametrize("text", ["-0-00-30", "−0 00 30.0", "-0°00'30\""])
    def test_negative_under_one_degree(self, text):
        assert values.angle(text, "dms") == pytest.approx(-30 / 3600, abs=1e-12)

    def test_centesimal_and_conversion(self):
        assert values.angle("63g 93c 47cc", "gon") == pytest.approx(63.9347, abs=1e-12)
        assert values.angle("-0g 5c 7.5cc", "gon") == pytest.approx(-0.05075, abs=1e-12)
        # Gama's manual gives these two as the same angle.
        assert values.angle("57°32'28.428\"", "gon") == pytest.approx(63.9347, abs=1e-9)
        assert values.angle("63g 93c 47cc", "dms") == pytest.approx(
            values.angle("57-32-28.428", "dms"), abs=1e-9
        )

    @pytest.mark.parametrize(
        ("text", "angles"),
        [
            ("57.3228", "dms"),
            ("57-32-28.4", "gon"),
            ("57-60-00", "dms"),
            ("57-32", "dms"),
            ("inf", "gon"),
            ("1_000", "gon"),
        ],
    )
    def test_ambiguous_or_impossible(self, text, angles):
        with pytest.raises(BadValue):
            values.angle(text, angles)

    def test_a_number_that_cannot_be_run_together_is_decimal(self):
        assert values.angle("57.7228", "dms") == 57.7228

    def test_spaced_angles_in_text_with_spaces(self, tmp_path):
        folder = cases.copied(NETWORKS / "lazzarini-station", tmp_path)
        (folder / "epoch-1.csv").write_text(re.sub("[,-]", " ", (folder / "epoch-1.csv").read_text()))
        assert_shifts(solved(folder), {"XII": (-1.370, -4.061)}, 0.001)


@pytest.mark.parametrize(
    ("file", "old", "new", "line", "cause"),
    [
        ("points.csv", "494.1", "nan", 3, "not a finite number"),
        ("points.csv", "494.1", "1e999", 3, "impossibly large"),
        ("points.csv", "494.1", "494,1", 3, "5 fields"),
        ("points.csv", "494.1", '"4,941"', 3, "fraction or thousands"),
        ("points.csv", "494.1", "", 3, "only one of the two"),
        ("points.csv", "3,454", "2,454", 4, "duplicate of line 3"),
        ("points.csv", "454.0,232.7", "494.1,335.5", 4, "coincide"),
        ("points.csv", "fixed", "fixd", 2, "Did you mean 'fixed'"),
        ("points.csv", "id,x,y", "id,x [mm],y", 1, "in mm, but is read in m"),
        ("points.csv", "id,x,y,role", "id,x,y", 1, "no column role"),
        ("baseline.csv", "direction,1,3,", "direction,1,33,", 3, "no point '33'. Did you mean '3'"),
        ("baseline.csv", "direction,1,3,", "direction,1,1,", 3, "same point twice"),
        ("baseline.csv", "direction,1,3,", "direction,1,2,", 3, "duplicate of line 2"),
        ("baseline.csv", "direction,1,3,", "directon,1,3,", 3, "Did you mean 'direction'"),
        ("baseline.csv", "direction,1,3,", 'direction,"1,3,', 3, "quotation mark"),
        ("baseline.csv", "direction,1,3,", "distance,1,3,", 3, "no standard deviation"),
        ("baseline.csv", "angle,6,5,4", "angle,6,5,", 24, "no backsight"),
        ("epoch-1.csv", ",,1.2", ",,", 3, "no value or difference"),
        ("epoch-1.csv", ",,1.2", ",,-inf", 3, "not a finite number"),
        ("epoch-1.csv", "difference", "value", 2, "no initial value"),
        ("network.toml", "direction = 0.8", "direction = 0", 31, "above zero"),
        ("network.toml", "direction = 0.8", "direction = nan", 31, "not a finite number"),
        ("network.toml", "direction = 0.8", "direction = 0,8", 31, "not valid TOML"),
        ("network.toml", "direction = 0.8", "directoin = 0.8", 31, "Did you mean 'direction'"),
        ("network.toml", 'angles = "gon"', 'angels = "gon"', 8, "Did you mean 'angles'"),
        ("network.toml", '["3", "4"]', '["3", "6"]', 24, "not a fixed point"),
        ("network.toml", "format = 1", "format = 2", 4, "upgrade"),
    ],
)
def test_bad_input_gets_its_file_line_and_cause(janusz, cli, file, old, new, line, cause):
    edit(janusz / file, old, new)
    outcome = cli("solve", janusz, janusz / "epoch-1.csv")
    assert (outcome.status, outcome.out) == (2, "")
    assert re.search(f"{file}, line {line}: .*{re.escape(cause)}", outcome.err), outcome.err


def test_all_of_a_files_errors_come_at_once(janusz):
    for old, new in (("1,3,,1.2", "1,9,,x"), ("direction,2,4", "bearing,2,4"), ("8.2", "8.2.1")):
        edit(janusz / "epoch-1.csv", old, new)
    assert re.findall(r"line (\d+)", refusal_of(solved, janusz)) == ["3", "3", "7", "13"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1250"])
def test_network_toml_from_a_windows_editor(janusz, encoding):
    (janusz / "tables").mkdir()
    (janusz / "points.csv").rename(janusz / "tables" / "new.csv")
    text = (
        (janusz / "network.toml")
        .read_text()
        .replace("Janusz's eight-point example", "Zapora Żółta")
        .replace('"points.csv"', '"tables\\new.csv"')
    )
    (janusz / "network.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    solution = solved(janusz)
    assert solution.network.name == "Zapora Żółta"
    assert_shifts(solution, EXPECTED, 0.005)


def test_files_past_the_limits_are_refused(janusz):
    with (janusz / "huge.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert "larger than the limit of 50 MB" in refusal_of(solved, janusz, "huge.csv")
    (janusz / "long.csv").write_text(
        "kind,station,target,difference\n" + "direction,1,2,0\n" * (limits.OBSERVATIONS + 1)
    )
    assert f"limit of {limits.OBSERVATIONS} observations" in refusal_of(solved, janusz, "long.csv")
    (janusz / "points.csv").write_text(
        "id,x,y,role\n" + "".join(f"{n},{n},0,target\n" for n in range(limits.POINTS + 1))
    )
    assert f"limit of {limits.POINTS}" in refusal_of(solved, janusz)


def test_a_guessed_code_page_is_stated_and_a_mixed_file_refused(janusz):
    text = (janusz / "points.csv").read_text()
    (janusz / "points.csv").write_bytes(f"Zapora Żółta\n{text}".encode("cp1250"))
    assert "points.csv is read as Windows-1250" in solved(janusz).notes[0]
    (janusz / "points.csv").write_bytes(f"Zapora Żółta Łąka\n{text}".encode() + b"# \xb3\n")
    assert "line 11: the file is UTF-8, but this line is not" in refusal_of(solved, janusz)
