"""Cores with a single-phase coolant: a liquid, or a gas such as charge air."""
