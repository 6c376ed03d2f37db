"""Names the figures that stand in a known column, on a row whose kind does not take them."""

from sheetgen.files.gsi_settings import SETTING_COLUMNS
from sheetgen.network.model import Identity, Observation
from sheetgen.network.trigonometric import RAW_COLUMNS
from sheetgen.notices import Notice, lines_phrase
from sheetgen.storage.table import Row, Table

_ALWAYS_TAKEN = frozenset({"kind", "station", "target", "value", "difference"})
_HEIGHTS = ("instrument_height", "target_height")
_WEIGHTS = ("sigma", "current_sigma", "setups", "length", "length_km")
_SIZES_OF_SECTIONS = ("setups", "length", "length_km")
_REASONS = dict.fromkeys(_HEIGHTS, "phrase.where_heights_count") | {
    "heading": "phrase.where_heading_counts",
    "current_sigma": "phrase.where_current_sigma_counts",
}


def name_unused_cells(table: Table, rows: list[tuple[Row, Observation]], is_baseline: bool) -> None:
    used_heights = {
        (each.setup, each.target, column, height_m)
        for _, each in rows
        if each.traits.is_sloping
        for column, height_m in _heights_m(each).items()
    }
    unused: dict[str, list[Observation]] = {}
    for row, each in rows:
        doubtful = (column for column in row.cells if column not in _ALWAYS_TAKEN)
        columns = [column for column in doubtful if not _is_taken(column, row, each, is_baseline)]
        if each.has_heights and not _takes_heights(each, is_baseline):
            # Instruments repeat a sight's heights on its direction's row.
            columns += [
                column
                for column, height_m in _heights_m(each).items()
                if height_m
                and not (
                    each.traits.is_horizontal and (each.setup, each.target, column, height_m) in used_heights
                )
            ]
        for column in columns:
            unused.setdefault(column, []).append(each)
    for column, observations in unused.items():
        kinds = list(dict.fromkeys(Notice("phrase.kind", kind=each.kind) for each in observations))
        lead = Notice(
            "note.unused_cells", file=table.file, column=column, kinds=kinds, lines=_lines(observations)
        )
        if column in _SIZES_OF_SECTIONS or column in SETTING_COLUMNS:
            table.notes.append(lead)
        else:
            reason = Notice(_REASONS.get(column, "phrase.where_raw_readings_count"))
            table.warnings.append(Notice("warning.unused_cells", unused=lead, reason=reason))
    _name_weights_of_later_sets(table, rows)


def _lines(observations: list[Observation]) -> Notice:
    return lines_phrase([each.place.line for each in observations])


def _heights_m(each: Observation) -> dict[str, float | None]:
    return dict(zip(_HEIGHTS, (each.instrument_height_m, each.target_height_m), strict=True))


def _takes_heights(each: Observation, is_baseline: bool) -> bool:
    if each.traits.is_trigonometric:
        return bool(each.raw) or (is_baseline and each.value is None)
    return each.traits.is_sloping


def _is_taken(column: str, row: Row, each: Observation, is_baseline: bool) -> bool:
    if column in RAW_COLUMNS:
        return each.traits.is_trigonometric
    if column in SETTING_COLUMNS:
        return not each.traits.is_trigonometric
    if column == "heading":
        return each.traits.is_tilt_reading
    if column == "current_sigma":
        return is_baseline
    if column == "setups":
        return each.traits.is_weighted_by_section
    if column == "length" and "length_km" in row.cells:
        return False
    if column in ("length", "length_km"):
        return each.traits.is_levelled or each.traits.has_orientation
    return True


def _name_weights_of_later_sets(table: Table, rows: list[tuple[Row, Observation]]) -> None:
    """The mean of an observation's sets takes its weight from the first of its rows."""
    if table.units.keys().isdisjoint(_WEIGHTS):
        return
    first_rows: dict[Identity, Row] = {}
    differing: dict[str, list[Observation]] = {}
    for row, each in rows:
        first = first_rows.setdefault(each.identity, row)
        for column in _WEIGHTS:
            if column in row.cells and table.number(row, column) != table.number(first, column):
                differing.setdefault(column, []).append(each)
    for column, observations in differing.items():
        remarks = table.warnings if "sigma" in column else table.notes
        remarks.append(
            Notice("warning.unused_weight", file=table.file, column=column, lines=_lines(observations))
        )
