"""Rating of a case's cores together, without OpenFOAM. `system.rate_case` is the entry point.

To *rate* is to compute the duty, outlet temperatures and pressure drops of given cores at given inlet conditions. The
*stack* is the case's cores, in the order in which the air meets them. A *batch* is several operating points that are
rated at once: the last axis of each array runs over them.
"""
