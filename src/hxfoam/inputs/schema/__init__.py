"""The keys of a case file: one pydantic `KeySchema` for each TOML table.

The keys of [cores.NAME.geometry] are declared with each family of geometries. A section's `alternatives` lists groups
of keys that exclude each other: an override of one group removes the others.
"""
