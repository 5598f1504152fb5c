"""The readers of a test rig's log."""
