"""A core's characteristic: its pressure drops and its conductance UA as functions of the air and coolant flows.

It is made from whatever is known about the core: measured tables, given coefficients, or its geometry.
"""
