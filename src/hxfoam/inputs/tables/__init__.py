"""The one reader of every table that a user gives. What it cannot read for certain, it asks.

`reader.read_table` takes these steps:

1. Bytes become sheets of text cells: `sheet`, `workbook`, `loggers`, `foam_table`.
2. A sheet is cut into `regions`, and each is read as a `listing` or a `matrix`, which gives a `Block`.
   `captions` turns the conditions that headers and titles state into columns, and `search` chooses the block.
3. Its columns get their quantities: `roles`, `headers`, `header_units`, `languages`, `assignment`.
4. Its rows are completed and chosen: `ditto`, `selection`.
5. Its cells become numbers: `cells`, `decimals`, `clock`, `values`.
6. `temperatures` asks about those that were left out, and `leftovers` says what else was.
7. `curves` makes sure that the rows are one curve: `scatter`, `labels`.
"""
