"""The hybrid for rich problems, which has its own improvement step between the shared stages.

A route's rules are stated in `segments`, which prices every move, and in `refresh`, which walks a
changed route and has the last word. `loads` serves both where a sum is not all that counts, and
`violations` measures how far a rule is bent. `candidates` and `reconnect` only estimate.
"""
