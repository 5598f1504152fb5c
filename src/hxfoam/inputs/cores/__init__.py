"""The readers of a core: its size, pressure drop, heat transfer and geometry."""
