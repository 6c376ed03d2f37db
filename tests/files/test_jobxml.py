"""Trimble JobXML: jobs written here from exact geometry, and a real one."""

import cmath
import gzip
import json
import math
from datetime import date
from xml.etree import ElementTree

import pytest

import sheetgen
from sheetgen.files.jobxml import jobxml_survey
from sheetgen.files.readers import read_survey
from tests.files.test_gsi import PLANTED, POINTS, SIGMA, SURVEY
from tests.support.cases import OUTSIDE, assert_shifts, needs_outside, refusal_of
from tests.support.instruments import element, job, job_setup
from tests.support.survey import Survey

MAY, JUNE, JULY = "2024-05-13", "2024-06-10", "2024-07-08"
HALF = {name: [mm / 2 for mm in shift] for name, shift in PLANTED.items()}


def survey_of(day, shifts, **how):
    return "".join(job_setup(POINTS, station, shifts, day, **how) for station in "ABD")


def read(folder, text, **options):
    network = sheetgen.read_network(SURVEY.write(folder))
    (folder / "job.xml").write_text(text)
    return network, sheetgen.read_epoch(folder / "job.xml", network, **options)


@pytest.mark.parametrize("how", [{}, {"ppm": -20.0}, {"is_due": "false"}, {"circle_gon": 123.0}], ids=str)
def test_ppm_and_each_targets_prism_constant_are_applied(tmp_path, how):
    network, epoch = read(tmp_path, job(survey_of(MAY, PLANTED, **how)))
    assert_shifts(sheetgen.solve(network, epoch), PLANTED, 0.02, "xyh")
    assert epoch.warnings == ()


def test_deleted_readings_and_the_controllers_means_are_left_out(tmp_path):
    deleted = job_setup(POINTS, "A", {"C": (9, 9, 9)}, MAY, "x").replace("<Deleted>false", "<Deleted>true")
    mean = element("PointRecord", "m", MAY, Name="B", MTA="<HorizontalCircle>1</HorizontalCircle>")
    network, epoch = read(tmp_path, job(deleted, survey_of(MAY, {}), mean))
    assert_shifts(sheetgen.solve(network, epoch), {}, 0.001, "xyh")
    assert "struck out" in " ".join(epoch.notes)
    assert "mean turned angles" in " ".join(epoch.notes)


def test_a_second_setup_has_its_own_orientation_and_height(tmp_path):
    again = job_setup(POINTS, "A", {}, MAY, "again", circle_gon=77.0, instrument_m=0.3)
    network, epoch = read(tmp_path, job(survey_of(MAY, {}), again))
    visits = {
        (each.kind, each.visit, each.instrument_height_m) for each in epoch.observations if each.visit > 1
    }
    assert visits == {("zenith", 2, 0.3), ("slope", 2, 0.3)}
    assert_shifts(sheetgen.solve(network, epoch), {}, 0.001, "xyh")


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("<ApplyPPMToRawDistances>true</ApplyPPMToRawDistances>", "", "up to +12.0 ppm are in"),
        ("<PPM>12.0</PPM>", "<PPM/>", "no correction for the air"),
        ("StationSetup", "StandardResection", "A is a free station"),
        ("<Deleted>", "<ECEFDeltas/><Deleted>", "<ECEFDeltas> are not used"),
    ],
)
def test_what_could_shift_a_point_is_a_warning(tmp_path, old, new, named):
    assert named in " ".join(read(tmp_path, job(survey_of(MAY, {})).replace(old, new, 1))[1].warnings)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("DirectReading", "DistanceOffset", "line 7: B was measured by the method 'DistanceOffset'"),
        ("<TargetID>t", "<TargetID>u", "line 7: there is no <TargetRecord>"),
        ("<PrismConstant>-0.035</PrismConstant>", "", "line 7: the target on B has no <PrismConstant>"),
        ("<EDMDistance>", "<EDMDistance>x", "line 7: the <Circle/EDMDistance>"),
        ("</JOBFile>", "", "not well-formed"),
    ],
)
def test_faults_are_named(tmp_path, old, new, cause):
    assert cause in refusal_of(read, tmp_path, job(survey_of(MAY, {})).replace(old, new, 1))


@pytest.fixture
def weeks(tmp_path):
    folder = Survey(POINTS, SURVEY.plan, SIGMA, f'baseline = "job.jxl"\nbaseline_dates = {MAY}').write(
        tmp_path
    )
    (folder / "job.jxl").write_text(job(survey_of(MAY, {}), survey_of(JUNE, HALF), survey_of(JULY, PLANTED)))
    return folder


@pytest.mark.parametrize(
    ("dates", "shifts"), [(JUNE, HALF), ("2024-06-01..2024-06-30", HALF), (f"{JULY}..", PLANTED)]
)
def test_a_job_of_weeks_is_cut_by_date(weeks, dates, shifts):
    network = sheetgen.read_network(weeks)
    epoch = sheetgen.read_epoch(weeks / "job.jxl", network, dates=dates)
    assert_shifts(sheetgen.solve(network, epoch), shifts, 0.02, "xyh")
    assert network.warnings == epoch.warnings == ()


def test_days_that_are_not_chosen_or_not_there(weeks):
    network = sheetgen.read_network(weeks)
    assert (
        f"several days ({MAY}, {JUNE}, {JULY})" in sheetgen.read_epoch(weeks / "job.jxl", network).warnings[0]
    )
    for file, dates, cause in (
        ("job.jxl", "2024-05-14", f"It has readings of {MAY}, {JUNE}"),
        ("job.jxl", "13.05.2024", "is not a day"),
        ("job.jxl", f"{JUNE}..{MAY}", "end before they begin"),
        ("baseline.csv", MAY, "holds no dates"),
    ):
        assert cause in refusal_of(sheetgen.read_epoch, weeks / file, network, dates=dates)


def test_the_commands_take_dates(weeks, cli):
    path = weeks / "job.jxl"
    solved = json.loads(cli("solve", weeks, path, "--dates", JULY, "--json").out)
    assert solved["moved"] == ["C"]
    shown = cli("history", weeks, path, "--dates", JUNE, "--dates", JULY).out
    assert f"job {JUNE}" in shown
    assert f"job {JULY}" in shown
    backwards = cli("history", weeks, path, "--dates", JULY, "--dates", JUNE, "--json").json
    assert [each["date"] for each in backwards["epochs"]] == [JUNE, JULY]
    since = cli("solve", weeks, path, "--dates", JUNE, "--dates", JULY).out
    assert f"since job {JUNE}" in since
    assert "2 files and 1 --dates" in cli("history", weeks, path, path, "--dates", JUNE).err


def test_check_takes_the_readings_of_the_day(tmp_path, cli):
    plan = [row for row in SURVEY.plan if row["kind"] == "direction"]
    folder = Survey(POINTS, plan, {"direction": 2}).write(tmp_path)
    (folder / "job.jxl").write_text(job(survey_of(JUNE, {}), survey_of(JULY, PLANTED)))
    pack, key = folder / "pack", folder / "key.csv"
    cli("prepare", folder, "-o", pack)
    cli("solve", pack, folder / "job.jxl", "--dates", JULY, "--key", key)
    outcomes = [
        cli("check", pack, key, "--epoch", folder / "job.jxl", "--dates", day) for day in (JULY, JUNE)
    ]
    assert [each.status == 0 for each in outcomes] == [True, False]


def test_an_instrument_left_on_its_pillar_gives_a_run_for_each_day():
    text = job_setup(POINTS, "A", {}, MAY, "x")
    later = [line.replace(MAY, JUNE) for line in text.splitlines() if line.startswith("<PointRecord")]
    survey = jobxml_survey(job(text, *later).encode(), "a.jxl")
    assert [(run.label, run.day) for run in survey.runs] == [
        ("A", date(2024, 5, 13)),
        ("A", date(2024, 6, 10)),
    ]


def orientation_rad(bearing, face, survey):
    """The controller orients each face on its backsight's last coordinates, where there are any."""
    station, back = (survey.points[bearing.findtext(name)] for name in ("Station", "BackSight"))
    if back.x_m is None:
        return 0.0
    azimuth_rad = math.atan2(back.y_m - station.y_m, back.x_m - station.x_m)
    if face == "Face2" and (read := bearing.findtext("Face2HorizontalCircle")):
        return azimuth_rad - math.radians(float(read) - 180)
    return azimuth_rad - math.radians(float(bearing.findtext("Face1HorizontalCircle")))


@needs_outside
def test_a_real_jobs_readings_give_the_controllers_coordinates():
    path = OUTSIDE / "jobxml" / "APT_0321_V3.jxl.gz"
    survey = read_survey(path)
    records = ElementTree.fromstring(gzip.decompress(path.read_bytes())).findall("FieldBook/*")
    by_id = {each.get("ID"): each for each in records}
    shots = [each for each in records if each.findtext("Circle/EDMDistance")]
    sights = {}
    for run in survey.runs:
        for each, _, _ in run.readings:
            sights.setdefault(each.place, {})[each.kind] = each
    measured = [sight for sight in sights.values() if "slope" in sight]
    assert len(measured) == 197
    for record, sight in zip(shots, measured, strict=True):
        slope, zenith_rad = sight["slope"], math.radians(sight["zenith"].value)
        turn_rad = orientation_rad(
            by_id[record.findtext("BackBearingID")], record.findtext("Circle/Face"), survey
        )
        azimuth_rad = math.radians(sight["direction"].value) + turn_rad
        plan = cmath.rect(slope.value * math.sin(zenith_rad), azimuth_rad)
        _, north, east, up, _ = survey.points[slope.station]
        ours = north + plan.real, east + plan.imag, up + slope.value * math.cos(zenith_rad) - slope.raised_m
        theirs = [float(record.findtext(f"ComputedGrid/{axis}")) for axis in ("North", "East", "Elevation")]
        assert math.dist(ours, theirs) < 1e-4
    assert (len(survey.runs), len(survey.days), survey.contradictions) == (24, 3, [])
