"""Finding OpenFOAM, running its programs, and reading their logs. No other package starts processes."""
