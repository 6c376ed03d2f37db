"""Describes what scripts can rely on. It uses only released names, so any release can be described."""

import inspect
import io
import json
from contextlib import redirect_stdout
from pathlib import Path

import click

import sheetgen
from sheetgen.cli.main import commands, run

ROOT = Path(__file__).resolve().parents[2]
STORED = ROOT / "tests" / "data" / "format-1"
# In these JSON objects the keys are ids or file names, not fields.
KEYED_BY_NAME = ("points", "tilts", "files")
JSON_TYPES = {dict: "object", list: "array", str: "string", bool: "boolean", int: "number", float: "number"}


def _parameter(parameter):
    info = parameter.to_info_dict()
    default = info["default"]
    return {
        "default": default if type(default) in JSON_TYPES else None,
        "required": parameter.required,
        "values": 0 if info.get("is_flag") else parameter.nargs,
        "repeats": parameter.multiple,
        "choices": list(info["type"].get("choices", ())),
    }


def command_line():
    """By command, its arguments in order and its flags under each spelling."""
    named = {"": commands} | {name: commands.get_command(None, name) for name in commands.list_commands(None)}
    return {
        name: {
            "arguments": [_parameter(each) for each in command.params if isinstance(each, click.Argument)],
            "flags": {
                spelling: _parameter(each)
                for each in command.params
                if isinstance(each, click.Option)
                for spelling in (*each.opts, *each.secondary_opts)
            },
        }
        for name, command in named.items()
    }


def signatures():
    """By public name, each parameter's name, kind and default. A required one has the default None."""
    return {
        name: [
            [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
            for each in inspect.signature(getattr(sheetgen, name)).parameters.values()
        ]
        for name in sheetgen.__all__
    }


def write_inputs(folder):
    """Files with faults, to bring out the fields that sound data leaves empty."""
    station = ROOT / "networks" / "lazzarini-station" / "epoch-1.csv"
    for name, source, old, new in (
        ("slipped.csv", STORED / "filled.csv", "\nZ.17,", "\nZ.17,77"),
        ("blunder.csv", STORED / "epoch-1.csv", "direction,1,3,,1.2", "direction,1,3,,31.2"),
        ("moved-mark.csv", station, "154-27-12.4", "154-27-52.4"),
        ("new-mark.csv", station, "16,208-47-14.9", "17,230-10-05.0"),
    ):
        text = source.read_text(encoding="utf-8")
        assert old in text
        (folder / name).write_text(text.replace(old, new), encoding="utf-8")


def returned_objects(folder):
    write_inputs(folder)
    network = sheetgen.read_network(STORED)
    epoch = sheetgen.read_epoch(STORED / "epoch-1.csv", network)
    solution = sheetgen.solve(network, epoch)
    pack = sheetgen.read_pack(STORED)
    result = sheetgen.check(pack, folder / "slipped.csv")
    try:
        sheetgen.read_network(folder / "nowhere")
    except sheetgen.InputError as fault:
        error = fault
    return {
        "network": network,
        "epoch": epoch,
        "analysis": sheetgen.analyse(network),
        "prepared": sheetgen.prepare(network, folder / "pack", pairs="best:1"),
        "pack": pack,
        "solution": solution,
        "point": solution.points["6"],
        "check": result,
        "slip": result.wrong[0],
        "conditions": sheetgen.Conditions(water_level_m=412.6),
        "history": sheetgen.history(network, [epoch], alarm_mm=5),
        "error": error,
    }


def stored_pack():
    pack = sheetgen.read_pack(STORED)
    blanks = {label: [blank.name, blank.role, blank.limit] for label, blank in pack.blanks.items()}
    names = ("hash", "name", "options", "working", "references")
    return {name: getattr(pack, name) for name in names} | {"blanks": blanks}


def _fields(value, path):
    if value is not None and path:
        yield f"{path}: {JSON_TYPES[type(value)]}"
    if isinstance(value, list):
        for item in value:
            yield from _fields(item, f"{path}[]")
    if isinstance(value, dict):
        for key, item in value.items():
            field = f"{path}.{'*' if path.rpartition('.')[2] in KEYED_BY_NAME else key}"
            yield field
            yield from _fields(item, field)


def json_fields(command_lines, folder):
    """Those that the commands print, each once bare and once with its type. Writes only into `folder`."""
    places = {"networks": ROOT / "networks", "stored": STORED, "out": folder}
    found = set()
    for line in command_lines:
        with redirect_stdout(io.StringIO()) as printed:
            status = run([*(word.format(**places) for word in line.split()), "--json"])
        assert status in (0, 1), line
        found.update(_fields(json.loads(printed.getvalue()), ""))
    return found
