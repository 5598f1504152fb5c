"""Measure flow, pressure drop and heat in a solved OpenFOAM case. Nothing here rates a core or changes a case."""
