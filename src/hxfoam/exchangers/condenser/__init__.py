"""Condensers: cores in whose tubes a refrigerant desuperheats, condenses and subcools."""
