"""Which fixed points a crew finds to have moved, by a pack's own blanks as far as sheets P and Q."""

from sheetgen.evaluation.dependence import leading_to
from sheetgen.workflows.readings import sheet_readings
from sheetgen.worksheet.sources import Tick


class StablePoints:
    def __init__(self, network, pack):
        self.network, self.pack = network, pack
        self.ticks = {label: each.point for label, each in pack.inputs.items() if isinstance(each, Tick)}
        self.verdicts = [blank.label for blank in pack.blanks.values() if blank.op == "largest"]
        self.blanks = leading_to(self.verdicts, list(pack.blanks.values()), {})

    def work(self, calculator, comparison):
        return calculator.fill(self.blanks, sheet_readings(self.pack, self.network, comparison))

    def named(self, calculator, comparison):
        """In the order found. None where the last test still names a point, so that the sheet says STOP."""
        written = self.work(calculator, comparison)
        points = list(self.ticks.values())
        named = []
        for label in self.verdicts:
            if not written[label]:
                return named
            named.append(points[int(written[label]) - 1])
        return None
