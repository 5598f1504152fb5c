"""Single-phase cores whose elements must all be solved together: gas coolers, and coils whose fins join their passes.

Neither the ε-NTU relations nor a coolant region in OpenFOAM can represent them. A supercritical coolant's specific heat
varies too much, and common fins conduct heat from pass to pass.
"""
