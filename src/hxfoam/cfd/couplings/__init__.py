"""The two ways in which a core's heat enters the CFD."""
