"""Cores in the user's own OpenFOAM case.

The user's solver gives the flow. The cores' heat is either a source in that solver's energy equation, or is solved by
hxfoam's heat solver on the frozen flux.
"""
