"""A tunnel of fixed points only, seen from two tripods, in which one prism moved across its steep sights."""

import pytest

import sheetgen
from sheetgen.language import words_for
from sheetgen.reports.epoch_pdf.conclusion import conclusion, weaknesses
from tests.support.survey import Survey, read_csv, sights, write_csv

ENGLISH = words_for("en")
PRISMS = {
    "K": (10, 0, 10),
    "L": (-12, 3, 0),
    "M": (-12, -3, 1),
    "N": (14, 3, 0),
    "O": (14, -3, 1),
    "P": (0, 6, 0),
}
TRIPODS = {"S1": (0, 0.3, 0), "S2": (0.2, -0.3, 0)}
# The sights to K rise at 45°. Across them it is known to 0.1 mm, and along them only to 2 mm.
ACROSS_SIGHTS_MM = (-0.9, 0, 0.9)


@pytest.fixture(scope="module")
def solution(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tunnel")
    points = {name: (*at, "fixed") for name, at in (PRISMS | TRIPODS).items()}
    plan = sights("direction zenith slope", TRIPODS, PRISMS)
    survey = Survey(points, plan, {"direction": 3, "zenith": 3, "slope": 2})
    network = sheetgen.read_network(survey.write(folder))
    rows = survey.readings({"K": ACROSS_SIGHTS_MM, "S1": (400, 0, 0), "S2": (-400, 0, 0)})
    epoch = sheetgen.read_epoch(write_csv(folder / "epoch.csv", rows), network, separately=True)
    return sheetgen.solve(network, epoch, separately=True)


def test_a_point_that_moved_only_as_a_whole_is_explained(tmp_path, solution):
    point = solution.to_json()["points"]["K"]
    assert (point["dx"], point["dy"], point["dh"]) == pytest.approx(ACROSS_SIGHTS_MM, abs=0.02)
    verdicts = [point[f"verdict{part}"] for part in ("", "_plan", "_height", "_note")]
    assert verdicts == ["moved", "not significant", "not significant", "only as a whole"]
    assert any(line.startswith("Moved as a whole") for line in weaknesses(solution, [], ENGLISH))
    for name, lang, phrase in (("a.csv", "en", "Moved as a whole"), ("a.geojson", "pl", "Poruszone jako")):
        sheetgen.write_report(tmp_path / name, solution, lang=lang)
        assert phrase in (tmp_path / name).read_text(encoding="utf-8")
    notes = {row["point"]: row["verdict_note"] for row in read_csv(tmp_path / "a.csv") if row["verdict_note"]}
    assert notes == {"K": "only as a whole"}


def test_the_conclusion_counts_reference_points_and_no_tripods(solution):
    assert conclusion(solution, 0, ENGLISH)[0] == (
        "This network has only reference points, and since the baseline 1 of the 6 has moved against the "
        "rest: point K, by 1.3 mm."
    )
