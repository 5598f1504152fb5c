"""The meshes of a case: generated, cut around obstacles, or taken from the user."""
