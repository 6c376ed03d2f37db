"""What `sheetgen demo` does once the example is in place."""

from pathlib import Path

import sheetgen
from sheetgen.cli import show, show_check
from sheetgen.cli.preparing import progress_bar
from sheetgen.evaluation.filled import filled_csv
from sheetgen.storage.checksum import csv_with_checksum
from sheetgen.storage.text import write_text
from sheetgen.workflows.key import key_inputs
from sheetgen.worksheet.operations import fill


def demonstrate(folder: Path, as_json: bool) -> None:
    source = folder / "network"
    target = folder / "pack"
    filled = folder / "with-a-slip.csv"
    network = sheetgen.read_network(source)
    with progress_bar() as progress:
        prepared = sheetgen.prepare(network, target, progress=progress)
    pack = sheetgen.read_pack(target)
    epoch = sheetgen.read_epoch(source / "epoch-1.csv", network)
    solution = sheetgen.solve(network, epoch)
    for name in ("key.csv", "worked-example.pdf"):
        sheetgen.write_key(folder / name, pack, epoch, solution)
    sheetgen.write_report(folder / "report.pdf", solution, pack_hash=pack.hash)
    inputs = key_inputs(pack, epoch, solution)
    # The first target's dx gets the wrong sign, and the simulated calculator works on from there.
    slipped = next(
        blank.label for blank in pack.blanks.values() if blank.name == f"dx {network.with_role('target')[0]}"
    )
    right = fill(pack.blanks.values(), inputs)
    with_slip = fill(pack.blanks.values(), inputs, {slipped: -right[slipped]})
    write_text(filled, csv_with_checksum(filled_csv(pack, with_slip)))
    checked = sheetgen.check(pack, filled)
    if as_json:
        show.as_json({"prepare": prepared.to_json(), "check": checked.to_json(), "solve": solution.to_json()})
        return
    print(f"1. In the office, once:  sheetgen prepare {source} -o {target}\n")
    show.prepared(prepared)
    print(
        "\n2. A simulated calculator filled in the sheets, with one slip: "
        f" sheetgen check {target} {filled}\n"
    )
    show_check.checked(pack, checked)
    print(f"\n3. The answer in full precision:  sheetgen solve {target} {source / 'epoch-1.csv'}\n")
    show.solved(solution)
    print(
        f"\nOpen {target / 'guide.pdf'} and {target / 'sheets.pdf'}. "
        f"They are filled in in {folder / 'worked-example.pdf'}."
    )
