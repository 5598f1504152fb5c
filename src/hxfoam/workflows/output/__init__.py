"""Output folders: locking one, checking that its contents are safe to read, and replacing an old result."""
