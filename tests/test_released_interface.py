"""All that release 1.0.0 offered to scripts is still there. Additions are allowed."""

import pytest

import sheetgen
from tests.support import interface
from tests.support.cases import case

RELEASED = case("interface-1.0.0")


def assert_takes_the_same(released, current):
    assert set(released["choices"]) <= set(current["choices"]) or not current["choices"]
    assert released["choices"] or not current["choices"]
    assert released["required"] or not current["required"]
    assert current["repeats"] or not released["repeats"]
    assert current["default"] == released["default"]
    assert current["values"] == released["values"]


@pytest.mark.parametrize("name", RELEASED["commands"])
def test_a_command_keeps_its_arguments_flags_and_defaults(name):
    released = RELEASED["commands"][name]
    current = interface.command_line()[name]
    count = len(released["arguments"])
    for before, now in zip(released["arguments"], current["arguments"][:count], strict=True):
        assert_takes_the_same(before, now)
    for spelling, before in released["flags"].items():
        assert_takes_the_same(before, current["flags"][spelling])
    new_flags = [flag for spelling, flag in current["flags"].items() if spelling not in released["flags"]]
    assert not any(each["required"] for each in [*current["arguments"][count:], *new_flags])


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_a_public_name_keeps_its_parameters_and_defaults(name):
    released = RELEASED["signatures"][name]
    current = interface.signatures()[name]
    positional = [each for each in released if "POSITIONAL" in each[1]]
    assert current[: len(positional)] == positional
    assert [each for each in released if each not in current] == []
    added = [each for each in current if each not in released]
    assert all(default is not None or kind.startswith("VAR_") for _, kind, default in added)


def test_returned_objects_keep_their_attributes(tmp_path):
    objects = interface.returned_objects(tmp_path)
    lost = [
        f"{name}.{attribute}"
        for name, attributes in RELEASED["attributes"].items()
        for attribute in attributes
        if not hasattr(objects[name], attribute)
    ]
    assert lost == []


def test_conditions_are_still_a_tuple_of_three():
    conditions = sheetgen.Conditions(None, 412.6, 8.0, observer="first crew")
    assert tuple(conditions) == (None, 412.6, 8.0)
    assert conditions._replace(temperature_c=9.0) == sheetgen.Conditions(None, 412.6, 9.0)
    assert conditions.observer == "first crew"


def test_a_stored_pack_reads_as_it_did():
    assert interface.stored_pack() == RELEASED["stored_pack"]


@pytest.mark.parametrize("name", RELEASED["json"])
def test_a_command_keeps_its_json_fields_and_their_types(name, tmp_path):
    released = RELEASED["json"][name]
    interface.write_inputs(tmp_path)
    current = interface.json_fields(released["command_lines"], tmp_path)
    assert [field for field in released["fields"] if field not in current] == []
