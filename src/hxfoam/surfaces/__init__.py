"""Heat transfer and friction of cores that are described by their geometry, in SI units.

A family of cores (`plate_fin`, `tube_bank`, `finned_tube`) implements `core_geometry.CoreGeometry` and is listed in
`families`. It turns its case-file keys into an air side and a coolant side (`core_side`), which every model uses.
The other modules hold correlations. Throughout, j is the Colburn factor and f the Fanning friction factor.
"""
