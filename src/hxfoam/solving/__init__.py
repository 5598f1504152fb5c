"""The coupling iterations between OpenFOAM and the models of the cores: solve, measure, rate, and update."""
