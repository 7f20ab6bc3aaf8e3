"""How does a file, a DataFrame or a list of records become a `Problem`, or a plan for one?

Start at `sources`, which picks the reader. `spreadsheets` takes sheets through `guessing`, or a
`column_map`, to `tables`. `vrplib`, `vroom`, `benchmarks` and `records` each read one format, with
`cells` for single values. `overrides` then applies the user's options, with distances from
`matrices` or `roads`, and places from `maps`. `plans` reads plans.
"""
