"""The data for the report's pictures of the air around the cores. No reported figure is taken from them."""
