"""Adding cores and fans to a copy of the user's snappyHexMesh case, so that its own commands mesh them."""
