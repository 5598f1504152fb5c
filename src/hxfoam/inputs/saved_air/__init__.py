"""Reads `flow.results`: the air that finished CFD runs have saved."""
