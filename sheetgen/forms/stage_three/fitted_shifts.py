"""Sheet J: every point's shift, less the motions that sheet H has fitted."""

from sheetgen.forms.common.context import Context
from sheetgen.forms.common.results import Shifts
from sheetgen.forms.stage_two.point_rows import PointRows
from sheetgen.forms.stage_two.transformation import removing_motions


def write_fitted_shifts(context: Context, shifts: Shifts, motions: list[str]) -> Shifts:
    context.crew.next_round()
    points = context.adjustment.free_points
    results: dict[int, str] = {}
    for calculator, own in context.crew.share(points, [1] * len(points)).items():
        sheet = context.sheet("J", "apply", calculator)
        copies = sheet.copies(motions, caption=False)
        transformation = removing_motions(context, [copies[label] for label in motions])
        sheet.remind(transformation.formula())
        results |= PointRows(context, sheet, transformation, shifts).write(own)
    return results
