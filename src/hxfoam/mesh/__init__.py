"""Volume meshes as arrays, and readers for meshes and their fields."""
