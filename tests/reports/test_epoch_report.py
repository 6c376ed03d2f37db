"""The report on one epoch says what is true, where its reader looks for it."""

import hashlib
import re
from dataclasses import replace
from datetime import date

import pypdfium2
import pytest

import sheetgen
from sheetgen.language import words_for
from sheetgen.network.thresholds import thresholds_mm
from sheetgen.reports.deflection import deflection_charts, deflection_lines
from sheetgen.reports.epoch_pdf.conclusion import conclusion
from sheetgen.reports.kit.chart import date_ticks
from sheetgen.reports.plan import Plan
from sheetgen.storage.checksum import has_true_checksum
from sheetgen.worksheet.measures import PAPERS
from tests.support import cases
from tests.support.cases import example
from tests.support.pdf import assert_fits, read_pages
from tests.support.survey import Survey, read_csv, sights, write_csv

ENGLISH = words_for("en")
# A wall along the east axis. Downstream is south, so across is −dx.
PILLARS = {"A": (-80, -40), "B": (-90, 130), "C": (70, 120), "D": (60, -30), "E": (-130, 50)}
WALL = {"W1": (0, 0), "W2": (0, 30), "W3": (0, 60), "W4": (0, 90)}
SETTINGS = """
[structure]
axis = ["W1", "W4"]
downstream = "E"

[[limits]]
points = "all"
component = "across"
warning = 5
alarm = 9
"""
CONDITIONS = """epoch,date,water_level,temperature,observer,instrument
baseline,2020-01-01,101.5,3.5,first crew,T-100
spring,2023-01-01,102.5,4.5,second crew,T-200
summer,2024-01-01,103.5,5.5,third crew,T-300
autumn,2026-01-01,104.5,6.5,fourth <b>crew,T-400
"""
DOWNSTREAM_MM = {"spring": {"W2": 1}, "summer": {"W2": 4}, "autumn": {"W2": 12, "W3": 7}}


def flat(page):
    return " ".join(page.text.split())


@pytest.fixture
def wall(tmp_path):
    points = {name: (*at, 0, "fixed") for name, at in PILLARS.items()}
    points |= {name: (*at, 0, "target") for name, at in WALL.items()}
    survey = Survey(points, sights("direction", PILLARS, points), {"direction": 1.0})
    survey.write(tmp_path)
    with (tmp_path / "network.toml").open("a") as file:
        file.write(SETTINGS)
    for name, moves in DOWNSTREAM_MM.items():
        shifts = {point: (-size, 0) for point, size in moves.items()}
        write_csv(tmp_path / f"{name}.csv", survey.readings(shifts))
    (tmp_path / "conditions.csv").write_text(CONDITIONS)
    return tmp_path


def solve_wall(cli, wall, epoch, *previous, report="r.pdf"):
    earlier = [part for name in previous for part in ("--previous", wall / f"{name}.csv")]
    options = ["--conditions", wall / "conditions.csv", "--report", wall / report]
    return cli("solve", wall, wall / f"{epoch}.csv", *earlier, *options)


def test_page_one_stands_alone_and_the_rest_follows(cli, wall):
    assert solve_wall(cli, wall, "autumn", "spring", "summer").status == 0
    pages = read_pages(wall / "r.pdf")
    front = flat(pages[0])
    for expected in (
        "Date 2020-01-01 2024-01-01 2026-01-01",
        "Observer first crew third crew fourth <b>crew",
        "Instrument T-100 T-300 T-400",
        "Water level (m) 101.5 103.5 104.5",
        "Temperature (°C) 3.5 5.5 6.5",
        "2 monitored points out of 4 have moved",
        "W2 has moved most, by 12.0 mm downstream.",
        "1 point is over an ALARM limit, and 1 point is over a warning limit.",
        "rests on 5 reference points that held",
        "W2 ALARM across, in total +12.00",
        "W3 warning across, in total +7.00",
        "Approved by",
        f"Page 1 of {len(pages)}",
    ):
        assert expected in front
    for path in wall.glob("*.csv"):
        assert hashlib.sha256(path.read_bytes()).hexdigest()[:12] in front
    assert "2026-01-01 2024-01-01 2023-01-01" in flat(pages[1])
    # 8 mm in 731 days
    row = re.search(r"W2 30\.0 \+12\.00 \S+ \S+ \S+ (\S+) \S+ \S+ \S+ (\S+)", " ".join(map(flat, pages)))
    assert row.groups() == ("+8.00", "+4.00")
    for page in pages:
        assert_fits(page, PAPERS["a4"])
    assert has_true_checksum((wall / "r.pdf").read_bytes())
    kinds = {each.type for page in pypdfium2.PdfDocument(wall / "r.pdf") for each in page.get_objects()}
    assert pypdfium2.raw.FPDF_PAGEOBJ_IMAGE not in kinds


@pytest.mark.parametrize(
    ("previous", "rate"), [((), 12 / (2192 / 365.25)), (("spring",), 11 / (1096 / 365.25))]
)
def test_a_table_has_the_rate_since_the_previous_epoch_or_the_baseline(cli, wall, previous, rate):
    solve_wall(cli, wall, "autumn", *previous, report="r.csv")
    row = next(row for row in read_csv(wall / "r.csv") if row["point"] == "W2")
    assert (float(row["rate_across"]), float(row["rate_dx"])) == pytest.approx((rate, -rate), abs=0.002)
    assert "T-400" in (wall / "r.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("epochs", "message"),
    [
        (("spring", "autumn"), "autumn (2026-01-01) is given as earlier than spring"),
        (("autumn", "summer", "spring"), "summer (2024-01-01) is given as earlier than spring"),
        (("autumn", "spring", "spring"), "twice"),
    ],
)
def test_epochs_out_of_order_are_refused(cli, wall, epochs, message):
    done = solve_wall(cli, wall, *epochs)
    assert done.status == 2
    assert message in " ".join(done.err.split())


def test_the_lines_are_the_planted_shifts_and_share_one_datum(wall):
    network = sheetgen.read_network(wall)
    epochs = [sheetgen.read_epoch(wall / f"{name}.csv", network) for name in DOWNSTREAM_MM]
    solutions = [sheetgen.solve(network, each) for each in epochs]
    thresholds = thresholds_mm(solutions[-1].network)
    (chart,) = deflection_charts(solutions, list(DOWNSTREAM_MM), thresholds, ENGLISH)["across"]
    drawn = {each.label: each for each in chart.series}
    for name, moves in DOWNSTREAM_MM.items():
        assert drawn[name].along == pytest.approx([0, 30, 60, 90])
        assert drawn[name].values == pytest.approx([moves.get(point, 0) for point in WALL], abs=0.01)
    assert len({(each.style.dashes_mm, each.style.marker) for each in chart.series}) == len(drawn)
    other = sheetgen.solve(network, epochs[0], datum=["A", "B", "C"])
    assert "another datum" in cases.refusal_of(
        sheetgen.write_report, wall / "r.pdf", solutions[-1], earlier=[other]
    )


def test_the_conclusion_gives_no_false_comfort(wall):
    network = sheetgen.read_network(wall)
    lost = write_csv(
        wall / "lost.csv", [row for row in read_csv(wall / "summer.csv") if row["target"] != "W2"]
    )
    solution = sheetgen.solve(network, sheetgen.read_epoch(lost, network))
    moved, limits, _ = conclusion(solution, 1, ENGLISH)
    assert moved.endswith("1 point could not be judged.")
    assert limits.endswith("some limits could not be.")
    assert "UNCERTAIN" in conclusion(replace(solution, stable=[]), 1, ENGLISH)[0]


def test_the_conclusion_says_that_an_unchecked_shift_may_be_an_error(wall):
    network = sheetgen.read_network(wall)
    rows = [row for row in read_csv(wall / "summer.csv") if row["target"] != "W2" or row["station"] in "AB"]
    solution = sheetgen.solve(network, sheetgen.read_epoch(write_csv(wall / "two.csv", rows), network))
    assert "1 such shift is unchecked" in conclusion(solution, 1, ENGLISH)[0]


@pytest.mark.parametrize(("lang", "paper"), [("en", "a4"), ("pl", "letter")])
def test_page_one_holds_however_much_is_wrong(tmp_path, lang, paper):
    network, epoch, _ = example("dam-65")
    strict = replace(
        network, limits=tuple(replace(each, warning_mm=1, alarm_mm=2) for each in network.limits)
    )
    solution = sheetgen.solve(strict, epoch)
    doubts = [f"Doubt{count}. " + "Many words. " * 30 for count in range(20)]
    sheetgen.write_report(tmp_path / "r.pdf", replace(solution, warnings=doubts), lang=lang, paper=paper)
    front, *rest = read_pages(tmp_path / "r.pdf")
    words = words_for(lang)
    assert_fits(front, PAPERS[paper])
    assert words("front.approved") in front.text
    assert words("front.more_weaknesses", total=22) in flat(front)
    assert all(f"Doubt{count}." in " ".join(map(flat, rest[:2])) for count in range(20))


def test_an_alignment_s_line_has_the_points_of_both_orders():
    (line,) = deflection_lines([example("crest-alignment")[2]])
    assert list(line.along) == ["L0", "L1", "A", *(f"C{count}" for count in range(1, 7)), "B", "R1", "R0"]


def test_crowded_targets_are_enlarged_in_strips_with_or_without_groups():
    solution = example("dam-65")[2]
    bare = replace(solution.network, structure=replace(solution.network.structure, groups={}), limits=())
    assert len(Plan(solution, ENGLISH, 175, 200).enlargements()) == 5 + 2  # with the scales and the legend
    assert len(Plan(replace(solution, network=bare), ENGLISH, 175, 200).enlargements()) > 3
    assert Plan(example("janusz-example")[2], ENGLISH, 175, 200).enlargements() == []


def test_dates_are_marked_at_whole_years():
    ticks = date_ticks([date(2019, 11, 15), date(2022, 3, 1)], 4)
    assert ticks == [(date(year, 1, 1).toordinal(), str(year)) for year in (2020, 2021, 2022)]


def test_a_change_of_scale_is_on_page_one_and_in_the_appendix(tmp_path):
    network = example("weir-distances")[0]
    stretched = [
        replace(each, value=each.value * (1 + 40e-6)) if each.kind == "distance" else each
        for each in network.observations
    ]
    epoch = replace(example("weir-distances")[1], observations=tuple(stretched))
    sheetgen.write_report(tmp_path / "r.pdf", sheetgen.solve(network, epoch))
    front, *rest = map(flat, read_pages(tmp_path / "r.pdf"))
    assert "scale of the distances has changed by +40.0" in front
    assert "Scale of the distances (ppm) +40.0" in " ".join(rest)
