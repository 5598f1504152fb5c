"""The thermal and hydraulic behaviour of a single core, behind one interface: `Exchanger`.

A *core* is one air-cooled heat exchanger. Its *characteristic* gives its pressure drops and its conductance UA as
functions of the two flows. The *analytic* model rates it with lumped ε-NTU relations, and the *elements* model with a
grid of small ε-NTU elements. The *duty* is the heat flow to the air. A *batch* is several operating points that are
rated at once: the last axis of each array runs over them.

To add a kind of core, subclass `Exchanger` and list it in `kinds.py`.
"""
