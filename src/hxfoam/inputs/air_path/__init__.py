"""The readers of the air path in a generated duct: inlet, duct, obstacles and fans."""
