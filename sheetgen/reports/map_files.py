"""Points and vectors as GeoJSON, and as DXF."""

import cmath
import io
import json
import re
from pathlib import Path
from typing import TYPE_CHECKING

from sheetgen.adjustment.records import JsonObject
from sheetgen.adjustment.solution import MOVED
from sheetgen.errors import Place, refusal
from sheetgen.network.model import ROLES, Network
from sheetgen.reports.map_content import MapContent, MapPoint, Properties
from sheetgen.storage.checksum import PLACEHOLDER, text_with_checksum
from sheetgen.storage.text import MAP_ENDINGS, write_text

if TYPE_CHECKING:
    from ezdxf.layouts import Modelspace

# With no `crs`, RFC 7946 would make these metres degrees of longitude and latitude. GDAL, and so QGIS, reads
# the member of the 2008 specification, and takes well-known text for its name.
LOCAL_CRS = 'LOCAL_CS["Survey network",UNIT["metre",1],AXIS["Easting",EAST],AXIS["Northing",NORTH]]'
APPLICATION = "SHEETGEN"
LETTER_SHARE = 1 / 300  # of the network's extent
# AutoCAD's colour numbers: 1 red, 2 yellow, 3 green, 4 cyan, 5 blue, 7 black or white, 8 and 9 grey.
LAYER_COLOURS = {
    **{f"POINTS_{role.upper()}": 7 for role in ROLES},
    "NAMES": 7,
    "VECTORS": 5,
    "VECTORS_NOT_SIGNIFICANT": 8,
    "HEIGHT_CHANGES": 3,
    "TRACKS": 4,
    "AXIS": 9,
    "WARNING": 2,
    "ALARM": 1,
    "NOTES": 7,
}


def _position(place_m: complex) -> list[float]:
    return [round(place_m.real, 4) + 0.0, round(place_m.imag, 4) + 0.0]


def _feature(layer: str, geometry: JsonObject | None, properties: Properties) -> JsonObject:
    return {"type": "Feature", "geometry": geometry, "properties": {"layer": layer, **properties}}


def _line(layer: str, places_m: list[complex], properties: Properties) -> JsonObject:
    return _feature(layer, {"type": "LineString", "coordinates": list(map(_position, places_m))}, properties)


def _geojson(content: MapContent) -> str:
    features = []
    for point in content.points:
        if point.place_m is None:
            features.append(_feature("point", None, point.properties))
            continue
        features.append(
            _feature("point", {"type": "Point", "coordinates": _position(point.place_m)}, point.properties)
        )
        enlarged: Properties = {"enlargement": content.enlargement}
        if point.shift_mm:
            ends_m = [point.place_m, content.tip_m(point, point.shift_mm)]
            features.append(_line("vector", ends_m, point.properties | enlarged))
        if any(point.track_mm):
            track_m = [content.tip_m(point, each) for each in (0j, *point.track_mm)]
            features.append(_line("track", track_m, {"point": point.name, **enlarged}))
    if content.axis_m:
        features.append(_line("axis", content.axis_m, {}))
    collection = {
        "type": "FeatureCollection",
        "name": content.title,
        "crs": {"type": "name", "properties": {"name": LOCAL_CRS}},
        "description": "\n".join(content.notes),
        "features": features,
        "checksum": PLACEHOLDER,
    }
    return json.dumps(collection, ensure_ascii=False, allow_nan=False) + "\n"


def _literal(text: str) -> str:
    """In CAD, %% starts a special sign and ^ a control character."""
    return re.sub(r"%{2,}", lambda run: "%%%" * len(run[0]), text).replace("^", "^ ")


def _draw_point(space: "Modelspace", content: MapContent, point: MapPoint) -> None:
    assert point.place_m is not None
    letter_m = LETTER_SHARE * content.extent_m

    def raised(place_m: complex) -> tuple[float, float, float]:
        return place_m.real, place_m.imag, point.height_m or 0.0

    def write(text: str, place_m: complex, layer: str) -> None:
        space.add_text(
            _literal(text), height=letter_m, dxfattribs={"layer": layer, "insert": raised(place_m)}
        )

    mark = space.add_point(raised(point.place_m), dxfattribs={"layer": f"POINTS_{point.role.upper()}"})
    known = {name: value for name, value in point.properties.items() if value is not None}
    # A string of extended data holds at most 255 bytes, and a letter takes up to 4.
    mark.set_xdata(APPLICATION, [(1000, f"{name}={value}"[:63]) for name, value in known.items()])
    write(point.name, point.place_m + letter_m * (0.6 + 0.3j), "NAMES")
    if point.rise_mm is not None:
        rise = f"dh {content.words.number(point.rise_mm, 2, signed=True)} mm"
        write(rise, point.place_m + letter_m * (0.6 - 1.3j), "HEIGHT_CHANGES")
    if point.level:
        space.add_circle(raised(point.place_m), letter_m, dxfattribs={"layer": point.level.upper()})
    if point.shift_mm:
        look = {"layer": "VECTORS" if point.verdict == MOVED else "VECTORS_NOT_SIGNIFICANT"}
        tip_m = content.tip_m(point, point.shift_mm)
        space.add_line(raised(point.place_m), raised(tip_m), dxfattribs=look)
        back_m = point.place_m - tip_m
        back_m *= min(letter_m / abs(back_m), 0.4) if back_m else 0.0
        barbs_m = [tip_m + back_m * cmath.rect(1, side * 0.3) for side in (1, -1)]
        space.add_solid([raised(each) for each in (tip_m, *barbs_m)], dxfattribs=look)
    if any(point.track_mm):
        track_m = [_position(content.tip_m(point, each)) for each in (0j, *point.track_mm)]
        space.add_lwpolyline(track_m, dxfattribs={"layer": "TRACKS", "elevation": point.height_m or 0.0})


def _dxf(content: MapContent) -> str:
    # Slow to import, and only this format needs it.
    from ezdxf import filemanagement, units, zoom

    drawing = filemanagement.new("R2010", units=units.M)
    drawing.appids.add(APPLICATION)
    drawing.styles.get("Standard").dxf.font = "arial.ttf"  # the default, txt, lacks Polish letters
    letter_m = LETTER_SHARE * content.extent_m
    drawing.header["$PDMODE"] = 2  # a point shows as a cross
    drawing.header["$PDSIZE"] = letter_m
    for layer, colour in LAYER_COLOURS.items():
        drawing.layers.add(layer, color=colour)
    drawing.layers.get("TRACKS").off()  # years of them would hide the vectors
    space = drawing.modelspace()
    places_m = [each.place_m for each in content.points if each.place_m is not None]
    for point in content.points:
        if point.place_m is not None:
            _draw_point(space, content, point)
    if content.axis_m:
        space.add_lwpolyline(map(_position, content.axis_m), dxfattribs={"layer": "AXIS"})
    corner_m = complex(min(each.real for each in places_m), min(each.imag for each in places_m))
    for row, note in enumerate([content.title, *content.notes]):
        start_m = corner_m - 1j * (0.12 * content.extent_m + 2 * row * letter_m)
        space.add_text(
            _literal(note), height=letter_m, dxfattribs={"layer": "NOTES", "insert": _position(start_m)}
        )
    middle_m = corner_m + content.extent_m * (0.5 + 0.4j)
    zoom.center(space, _position(middle_m), (1.4 * content.extent_m, 1.4 * content.extent_m))
    stream = io.StringIO()
    drawing.write(stream)
    return f"999\n{PLACEHOLDER}\n{stream.getvalue()}"


def require_coordinates(path: Path, network: Network) -> None:
    if path.suffix.lower() in MAP_ENDINGS and not any(each.located for each in network.points.values()):
        raise refusal(
            Place(str(path)),
            "no point of the network has coordinates, so there is nothing to put on a map",
            "Give the points x and y, however rough, or write a .csv",
        )


def write_map(path: Path, network: Network, content: MapContent) -> None:
    require_coordinates(path, network)
    text = _dxf(content) if path.suffix.lower() == ".dxf" else _geojson(content)
    write_text(path, text_with_checksum(text))
