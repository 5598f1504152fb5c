"""The coupling iterations in a case that hxfoam generated."""
