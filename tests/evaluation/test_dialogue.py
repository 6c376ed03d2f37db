"""`sheetgen check PACK`, through a real terminal."""

import signal
import sys

import pytest

from sheetgen.worksheet.decisions import Decisions
from sheetgen.worksheet.operations import fill
from tests.support.cases import JANUSZ, example_pack, label_of

pexpect = pytest.importorskip("pexpect")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="pexpect needs a POSIX terminal")


def heed_interrupts():
    """A test run in the background would pass on that they are ignored."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.fixture
def start(janusz_pack, tmp_path):
    def spawn():
        arguments = ["-m", "sheetgen", "check", str(janusz_pack), "--save", str(tmp_path / "typed.csv")]
        return pexpect.spawn(
            sys.executable,
            arguments,
            encoding="utf-8",
            timeout=30,
            dimensions=(50, 200),
            preexec_fn=heed_interrupts,
        )

    return spawn


def talk(terminal, *exchanges):
    for typed, *answers in exchanges:
        terminal.sendline(typed)
        for answer in answers:
            terminal.expect_exact(answer)


def finish(terminal):
    terminal.expect(pexpect.EOF)
    terminal.close()
    return terminal.exitstatus


def test_it_answers_at_once_and_lets_one_go_back_skip_and_jump(start):
    terminal = start()
    terminal.expect_exact("R.1 initial reading 1, 1→2 (gon): ")
    talk(
        terminal,
        ("100,00000", "noted", "R.2 current"),
        ("oops", "is not a finite number", "R.2 current"),
        ("100.00012", "R.3 "),
        ("0.00021", "WRONG: expected 0.00012. Two digits are swapped.", "R.4 "),
        ("b", "(gon) [0.00021]: "),
        ("0.00012", "ok", "R.4 "),
        ("", "R.5 "),
        ("g t", "Sheet T, page 1", "T.1 dl 2, 1→3"),
        ("1.2", "unchecked", "T.2 "),
        ("g nowhere", "no sheet or blank", "T.2 "),
        ("g r3", "R.3 "),
        ("q", "1 blanks checked: 0 wrong"),
    )
    assert finish(terminal) == 0


def test_it_does_not_ask_for_what_the_sheets_say_to_leave_empty(start):
    pack = example_pack("janusz-example")[0]
    naming = Decisions(pack).naming[0]
    labels = list(pack.blanks)
    its_value, control = labels[labels.index(naming) + 1 :][:2]
    terminal = start()
    terminal.expect_exact("R.1 ")
    talk(terminal, (f"g {naming}", f"{naming} "), ("0", f"{its_value} "), ("", f"{control} "), ("", "Sheet "))
    assert "\nP." not in terminal.before
    talk(terminal, ("b", f"{control} "), ("q", "nothing could be checked"))
    assert finish(terminal) == 2


@pytest.mark.parametrize("killed", [True, False])
def test_it_resumes_after_an_interruption(start, killed):
    terminal = start()
    terminal.expect_exact("R.1 ")
    talk(terminal, ("100", "R.2 "), ("100.5", "R.3 "))
    if killed:
        terminal.kill(9)
    else:
        terminal.sendintr()
        # Python's readline overlooks a signal that comes between showing the prompt and waiting for a key.
        if terminal.expect(["\n", pexpect.EOF, pexpect.TIMEOUT], timeout=5) == 2:
            terminal.sendintr()
    finish(terminal)
    terminal = start()
    terminal.expect_exact("Resuming after 2 entries")
    terminal.expect_exact("R.3 ")
    talk(terminal, ("0.6", "WRONG", "R.4 "), ("q", "1 wrong"))
    assert finish(terminal) == 1


def test_with_the_epochs_file_it_asks_for_the_results_and_then_finds_the_slip(janusz_pack, tmp_path):
    pack, inputs = example_pack("janusz-example")
    slipped = label_of(pack, "dy 5", "T")
    written = fill(pack.blanks.values(), inputs, {slipped: 3.0})
    arguments = ["check", janusz_pack, "--epoch", JANUSZ / "epoch-1.csv", "--save", tmp_path / "typed.csv"]
    terminal = pexpect.spawn(sys.executable, ["-m", "sheetgen", *map(str, arguments)], encoding="utf-8")
    asked = []
    while terminal.expect([r"\n([A-Z]+\.\d+) [^\n]*: $", pexpect.EOF]) == 0:
        asked.append(terminal.match[1])
        terminal.sendline(pack.blanks[asked[-1]].written(written[asked[-1]]))
    assert f"{slipped} (dy 5): entered 3.000" in terminal.before
    assert "1 wrong" in terminal.before
    assert [label[0] for label in asked[:16]] == ["Z"] * 16
    assert len(asked) <= 16 + 12
    terminal.close()
    assert terminal.exitstatus == 1
    assert "# epoch: epoch-1" in (tmp_path / "typed.csv").read_text()
