"""The coupling iterations in the working copy of the user's own OpenFOAM case."""
