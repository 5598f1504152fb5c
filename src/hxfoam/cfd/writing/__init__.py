"""Writing a generated case. The air region, the coolant regions and the control files can each be written alone."""
