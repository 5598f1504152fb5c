"""The readers of the coolants. What differs between a single-phase fluid and a refrigerant is in `CoolantKind`."""
