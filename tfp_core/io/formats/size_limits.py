"""The sizes past which a file is refused, so that reading takes bounded time and memory."""

MB = 1_000_000

FILE_BYTES = 200 * MB
JSON_BYTES = 50 * MB
WORKBOOK_UNPACKED_BYTES = 4000 * MB
WORKBOOK_PART_BYTES = 400 * MB
SHEET_CELLS = 20_000_000

HISTORY_ROWS = 10_000_000
HISTORY_VALUES = 25_000_000

# Room for a header, titles and totals around the longest history.
ROWS = HISTORY_ROWS + 1000
COLUMNS = 25_000
CELLS = 100_000_000
DISTINCT_CELLS = 8_000_000
# Stations, sections, rules and settings are checked cell by cell.
SMALL_TABLE_ROWS = 50_000
