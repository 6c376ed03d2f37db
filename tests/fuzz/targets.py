"""What the fuzzer feeds. For any bytes, each target must give a result or an InputError."""

import json
import shutil
import tempfile
import warnings
from functools import cache
from pathlib import Path

import sheetgen
from sheetgen.files.conditions import read_conditions
from sheetgen.files.export import write_gama
from sheetgen.files.readers import read_survey
from tests.support.cases import DATA, NETWORKS, example
from tests.support.instruments import dini, job, job_setup, m3
from tests.support.survey import Survey

# The target's name, with the example it stands in for and the file that the bytes replace.
TABLES = {
    "settings": ("weir-distances", "network.toml"),
    "points": ("crest-alignment", "points.csv"),
    "baseline": ("lazzarini-station", "baseline.csv"),
    "sides": ("mountain-levelling", "baseline.csv"),
    "epoch": ("janusz-tilt", "epoch-1.csv"),
}
TARGETS = (*TABLES, "gama", "gsi", "m5", "jobxml", "survey", "filled", "conditions")
LEVEL_LINE = (
    b"110001+0000000I 331.08+00150000 \n110002+000000T1 332.08+00110000 \n"
    b"110003+000000T1 331.08+00140000 \n110004+000000II 332.08+00150038 \n"
)
TOTAL_STATION = b"410001+00000002 42....+00000XII 43....+0001.500\n" + b"".join(
    b"110002+%s 21.324+%s 22.324+09000000 31..00+00100000 \n" % (name.zfill(8), angle)
    for name, angle in (
        (b"21", b"00000000"),
        (b"1", b"04015055"),
        (b"XIII", b"04105567"),
        (b"N", b"15427124"),
        (b"16", b"20847149"),
    )
)
DINI = dini("start:1:I b:I:1500 f:1:1100 = #b:1:1300 b:1:1400 z:1:900 f:II:1500.38 = z:III:1200 end").encode()
WALL = dict(list(Survey.of(NETWORKS / "wall-spatial", {}).points.items())[:4])
M3 = m3(WALL, "A", {}, "DMS").encode()
JOB = job(*(job_setup(WALL, station, {}, "2024-05-13") for station in "AB")).encode()
COORDINATES = b"110001+0000000A 81..10+00001000 82..10+00002000 83..10+00003000 \n"


@cache
def _pack():
    return sheetgen.read_pack(DATA / "format-1")


def seeds(target):
    if target in TABLES:
        text = NETWORKS.joinpath(*TABLES[target]).read_bytes()
        return [text, text.replace(b",", b" "), text.replace(b",", b";").replace(b".", b",")]
    if target == "gama":
        with tempfile.TemporaryDirectory() as folder:
            names = ("janusz-example", "lazzarini-levelling", "lazzarini-station")
            for name in names:
                write_gama(Path(folder, name), example(name)[0])
            return [Path(folder, name).read_bytes() for name in names]
    if target == "gsi":
        return [LEVEL_LINE, TOTAL_STATION]
    if target in ("m5", "jobxml"):
        return [DINI, M3] if target == "m5" else [JOB]
    if target == "survey":
        return [LEVEL_LINE, TOTAL_STATION, COORDINATES, DINI, M3]
    return [
        ((DATA / "format-1" / "filled.csv") if target == "filled" else NETWORKS / "dam-65" / "conditions.csv")
        .read_bytes()[:2500]
        .rpartition(b"\n")[0]
    ]


def _solve(network, path):
    json.dumps(sheetgen.solve(network, sheetgen.read_epoch(path, network)).to_json(), allow_nan=False)


def feed(target, content, folder):
    """Gives the InputError, or None for a result."""
    try:
        _read(target, content, folder)
    except sheetgen.InputError as fault:
        return fault
    return None


def _read(target, content, folder):
    path = folder / {"gama": "in.gkf", "gsi": "in.gsi"}.get(target, "in.csv")
    if target in TABLES:
        shutil.copytree(NETWORKS / TABLES[target][0], folder, dirs_exist_ok=True)
        path = folder / TABLES[target][1]
    path.write_bytes(content)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        if target in TABLES:
            _solve(sheetgen.read_network(folder), folder / "epoch-1.csv")
        elif target == "gama":
            _solve(sheetgen.read_network(path), path)
        elif target == "gsi":
            _solve(example("lazzarini-levelling" if b"331" in content else "lazzarini-station")[0], path)
        elif target in ("m5", "jobxml"):
            _solve(example("lazzarini-levelling" if b"|Rb" in content else "wall-spatial")[0], path)
        elif target == "survey":
            read_survey(path).remarks()
        elif target == "filled":
            json.dumps(sheetgen.check(_pack(), path).to_json(), allow_nan=False)
        else:
            read_conditions(path, ["epoch-1"])
