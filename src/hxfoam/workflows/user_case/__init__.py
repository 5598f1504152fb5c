"""The commands `run` and `post` for cores in the user's own OpenFOAM case, which the section [flow] names."""
