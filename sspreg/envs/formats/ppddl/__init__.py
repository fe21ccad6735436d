"""PPDDL, the language of the probabilistic planning competitions, interpreted by its definition.

A file goes through these modules in turn: `sexpressions`, `definitions` with `formulas`,
`grounding`, and `search` with `semantics`. `language` has the records that they hand on.
"""
