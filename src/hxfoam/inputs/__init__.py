"""The only package that reads the user's text. Case files and tables become validated, typed values in SI.

`loader.load_case` is the entry point. Two terms are used throughout. A *place* is the dotted key, such as
`cores.radiator.heat`, at which an error is reported. A *role* is the quantity that a table's column holds, such as
`air_mass_flow`.

The readers report all errors of a case at once. `reader.attempt(step)` records a step's error and returns None.
`need(value)` abandons, without a second message, a step that depends on such a None.
"""
