"""The results of a command: the checks between the models, and the records that are returned and stored."""
