"""Size limits, each checked before anything of that size is allocated."""

MOST_CUSTOMERS = 200_000
MOST_MATRIX_NODES = 10_000
MOST_POPULATION = 1 << 20
MOST_GENERATIONS = 10**11
MOST_RUNS = 100_000
MOST_FILE_BYTES = 1 << 30
MOST_LINE_BYTES = 256 << 20
MOST_UNPACKED_BYTES = 256 << 20
MOST_CELLS = 10_000_000
MOST_SHEET_ROWS, MOST_SHEET_COLUMNS = 1 << 20, 1 << 14
"""These are the limits of the format xlsx itself."""
MOST_ELEMENTS = 500_000
"""So many XML elements of a workbook may be held at once, as in one row or in its styles."""
LARGEST_NUMBER = 1e18
"""No coordinate, demand or capacity may be larger. An arc this long counts as forbidden."""

MOST_RICH_ORDERS = 50_000
MOST_WINDOWS, MOST_DEPOTS, MOST_VEHICLE_TYPES, MOST_LOADS = 64, 511, 5_000, 16
"""A gene has bits for so many windows, depots and vehicle types, a type being at one depot."""
MOST_PRIORITY = 1_000_000
MOST_BREAKS = 31
"""A vehicle may have so many breaks."""
