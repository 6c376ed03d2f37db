"""`python -m tests.fuzz TARGET [-max_total_time=60]`, with atheris installed.

Move each find into tests/fuzz/finds.
"""

import random
import re
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["sheetgen"]):
    import sheetgen.evaluation.result
    import sheetgen.network.approximate  # noqa: F401
    from tests.fuzz.targets import TARGETS, feed, seeds

AWKWARD = b"0 -1 1 2 100 200 400 1e-9 1e-300 99999999 0.00001 -0 0-00-00 90-00-00".split()
AWKWARD += b"held fixed target height angle zenith".split()


def mutate(content, most_bytes, seed):
    """Half the time by whole fields and lines, as random bytes seldom get past the first check."""
    chance = random.Random(seed)
    if chance.random() < 0.5:
        return atheris.Mutate(content, most_bytes)
    by_lines = chance.random() < 0.3
    parts = re.split(rb"(\n)" if by_lines else rb'([,;\s"=]+)', content)
    for _ in range(chance.choice((1, 1, 2, 6))):
        parts[chance.randrange(0, len(parts), 2)] = chance.choice(
            [b"", *chance.choices(parts[::2], k=2), *chance.choices(AWKWARD, k=0 if by_lines else 3)]
        )
    return b"".join(parts)[:most_bytes]


if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
    sys.exit(f"Name a target: {', '.join(TARGETS)}")
with tempfile.TemporaryDirectory() as corpus, tempfile.TemporaryDirectory() as scratch:
    target = sys.argv[1]
    for count, seed in enumerate(seeds(target)):
        Path(corpus, str(count)).write_bytes(seed)
    atheris.Setup(
        [sys.argv[0], corpus, f"-artifact_prefix={target}-", "-timeout=10", *sys.argv[2:]],
        lambda content: feed(target, content, Path(scratch)),
        custom_mutator=mutate,
    )
    atheris.Fuzz()
