"""The work behind the commands: one module or package for each command, and `output/` for the output folder."""
