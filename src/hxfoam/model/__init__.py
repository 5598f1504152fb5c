"""The data model of a case: complete, validated and in SI units, with temperatures in K. Nothing here parses or solves.

The *stack* is the case's cores, in the order in which the air meets them. In its frame, x runs along the air flow
through the cores, y across their faces, and z up them.
"""
