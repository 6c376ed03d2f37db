import json
import shutil

import ezdxf
import pytest

from tests.support.cases import ROOT

WALL = ROOT / "networks" / "wall-spatial"


def features(path, layer):
    collection = json.loads(path.read_text(encoding="utf-8"))
    return {
        each["properties"].get("point"): each
        for each in collection["features"]
        if each["properties"]["layer"] == layer
    }


@pytest.fixture
def wall(tmp_path):
    return shutil.copytree(WALL, tmp_path / "wall")


@pytest.mark.parametrize(
    ("axes", "east_north", "stated"),
    [
        ("ne", lambda x, y: (y, x), "(X) is the network's y, and the second (Y) its x"),
        ("sw", lambda x, y: (-y, -x), "(X) is the network's −y, and the second (Y) its −x"),
        ("es", lambda x, y: (x, -y), "(X) is the network's x, and the second (Y) its −y"),
    ],
)
@pytest.mark.parametrize("command", ["solve", "history"])
def test_east_comes_first_whatever_the_axes(cli, wall, tmp_path, command, axes, east_north, stated):
    settings = wall / "network.toml"
    settings.write_text(settings.read_text().replace("format = 1", f'format = 1\naxes = "{axes}"'))
    shift = json.loads(cli("solve", wall, wall / "epoch-1.csv", "--json").out)["points"]["W2"]
    for name in ("map.geojson", "map.dxf"):
        cli(command, wall, wall / "epoch-1.csv", "--report", tmp_path / name)
    point = features(tmp_path / "map.geojson", "point")["W2"]
    assert point["geometry"]["coordinates"] == list(east_north(48, 100))
    assert point["properties"]["dh"] == pytest.approx(shift["dh"], abs=1e-3)
    vector = features(tmp_path / "map.geojson", "vector")["W2"]
    metres_per_mm = vector["properties"]["enlargement"] / 1000
    tip = east_north(48 + shift["dx"] * metres_per_mm, 100 + shift["dy"] * metres_per_mm)
    assert vector["geometry"]["coordinates"][1] == pytest.approx(tip, abs=1e-3)
    collection = json.loads((tmp_path / "map.geojson").read_text(encoding="utf-8"))
    assert (
        collection["crs"]["properties"]["name"].startswith("LOCAL_CS[")
        and stated in collection["description"]
    )

    drawing = ezdxf.readfile(tmp_path / "map.dxf")
    assert not drawing.audit().has_errors and drawing.units == ezdxf.units.M
    space = drawing.modelspace()
    (mark,) = [each for each in space.query("POINT") if (1000, "point=W2") in each.get_xdata("SHEETGEN")]
    assert tuple(mark.dxf.location) == (*east_north(48, 100), 96.5)
    (line,) = [each for each in space.query("LINE") if each.dxf.start == mark.dxf.location]
    assert tuple(line.dxf.end) == pytest.approx((*tip, 96.5))
    assert any(stated in each.dxf.text for each in space.query("TEXT[layer=='NOTES']"))


def test_a_network_without_coordinates_is_refused_before_anything_is_written(cli, tmp_path):
    levelling = ROOT / "networks" / "lazzarini-levelling"
    outputs = ["-o", tmp_path / "h.csv", "-o", tmp_path / "h.dxf"]
    refused = cli("history", levelling, levelling / "epoch-1.csv", *outputs)
    assert refused.status == 2 and "no point of the network has coordinates" in refused.err
    assert not list(tmp_path.glob("h.*"))


@pytest.mark.parametrize("ending", ["geojson", "dxf", "html"])
def test_only_our_own_unchanged_file_is_replaced(cli, wall, tmp_path, ending):
    path = tmp_path / f"out.{ending}"
    for limit in ("1", "2"):
        cli("history", wall, wall / "epoch-1.csv", "--alarm", limit, "-o", path)
    assert list(tmp_path.glob("out.*")) == [path]
    edited = path.read_bytes().replace(b"W2", b"My")
    path.write_bytes(edited)
    cli("history", wall, wall / "epoch-1.csv", "-o", path)
    assert (tmp_path / f"out.kept-1.{ending}").read_bytes() == edited
