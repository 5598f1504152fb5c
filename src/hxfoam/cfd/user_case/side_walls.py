"""The boundary conditions of the walls on a core's sides, for any field of a user's case.

The walls are frictionless and adiabatic, since the core's pressure-drop law already holds the friction of its frame.
So they need no wall functions, and suit every turbulence model.
"""


def wall_condition(name: str, field_class: str) -> str:
    """Return the entries of a side wall's patch in the field `name`, whose class is such as volScalarField.

    >>> wall_condition("U", "volVectorField")
    'type slip;'
    """
    if field_class.startswith("surface"):
        components = {"Scalar": "0", "Vector": "(0 0 0)", "SymmTensor": "(0 0 0 0 0 0)", "SphericalTensor": "(0)"}
        zero = components.get(field_class.removeprefix("surface").removesuffix("Field"), "(0 0 0 0 0 0 0 0 0)")
        return f"type calculated; value uniform {zero};"
    if name == "p_rgh":  # its gradient must balance buoyancy, or air would pass through the wall
        return "type fixedFluxPressure;"
    return "type slip;" if "Vector" in field_class else "type zeroGradient;"
