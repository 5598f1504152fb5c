"""The integration of a trace in time. The air is quasi-steady, and the circuits and the cores store heat.

- `schedule` holds the trace, and `network` the heat flows at one instant, for given responses of the cores.
- `responses` finds those responses with the elements model, and `table` interpolates between such ratings.
- `integration` marches through the trace with scipy, and switches the fans.
- `solution` checks the table against the elements model along the result, and refines it until they agree.
- `energy` draws up the energy balance.
"""
