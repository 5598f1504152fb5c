"""The two ways in which a core's heat enters the CFD: a solved coolant region, or a heat source."""
