"""The readers that find the cores in a mesh or an OpenFOAM case that the user supplies."""
