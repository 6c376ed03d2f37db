"""Sizes beyond which input is refused at once. docs/limits.md states them for users."""

FILE_BYTES = 50_000_000
PACK_BYTES = 300_000_000
UNPACKED_WORKBOOK_BYTES = 400_000_000
TABLE_ROWS = 500_000
TABLE_COLUMNS = 200
POINTS = 3_000
OBSERVATIONS = 12_000
ID_LETTERS = 24
NAME_LETTERS = 200
MAGNITUDE = 1e9
PAGES = 6_000
PAIR_SHEETS = 300  # a formula that chooses among more would be too long for Excel
CALCULATORS = 12
SETS = 12
# Packs and histories are very many small objects that live long. At Python's default of 700, searching them
# for garbage took a quarter of the time of `prepare`.
OBJECTS_BETWEEN_COLLECTIONS = 200_000
