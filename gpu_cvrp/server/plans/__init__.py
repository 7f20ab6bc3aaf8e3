"""How is a plan kept, read, edited and searched as a job?

A `Day` is one revision of a plan: its sheets, rules and routes. `reading` makes a problem of it,
`standing` scores its routes, `edits` gives the next revision, and `planner` ties these together.
"""
