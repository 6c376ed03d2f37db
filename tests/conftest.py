import gc
import json
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

import sheetgen
from sheetgen.cli.main import run
from tests.support.cases import JANUSZ, copied

# The tests keep packs of millions of objects, which by default are searched for garbage again and again.
gc.set_threshold(100_000, 20, 20)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    def call(*arguments):
        status = run([str(each) for each in arguments])
        return Outcome(status, *capsys.readouterr())

    return call


@pytest.fixture
def janusz(tmp_path):
    """A copy of the paper's network, free to edit."""
    return copied(JANUSZ, tmp_path)


@pytest.fixture(scope="session")
def janusz_pack(tmp_path_factory):
    """A whole pack on disk. Do not change it."""
    folder = tmp_path_factory.mktemp("janusz") / "pack"
    sheetgen.prepare(sheetgen.read_network(JANUSZ), folder)
    return folder
