"""Meshing, writing and running OpenFOAM cases."""
