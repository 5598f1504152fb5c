"""The one reader of every table that a user gives. It never guesses: an ambiguous table raises an error that asks.

The modules share these terms:

- A *point* is one set of measured values, usually one row.
- A *role* is the quantity that a column holds, with its stream if it has one, such as `air_mass_flow`.
- A table's *purpose* is what it is read for, such as "pressure drop". It decides which roles are needed.
- A *listing* has one row, or one column, for each point. A *matrix* has one variable down its side, another along
  its top, and a point in each cell.
- A *block* is one table found in a sheet, as columns of text with one cell for each point.
- A *label* is a column without a role that may tell several curves apart, such as the name of a model.

`reader.read_table` takes these steps:

1. Bytes become sheets of text cells: `sheet`, `workbook`, `loggers`, `foam_table`.
2. A sheet is cut into `regions`, and each is read as a `listing` or a `matrix`, which gives a `block`.
   `stated_conditions` turns the conditions in headers and titles into columns, and `block_search` chooses the block.
3. Its columns get their roles: `roles`, `headers`, `header_units`, `languages`, `role_assignment`.
4. Its rows are completed and chosen: `data_rows`, `ditto`, `selection`.
5. Its cells become numbers: `cells`, `decimals`, `log_time`, `values`.
6. Columns without a role are checked and listed: `unused_temperatures`, `unused_columns`.
7. `curves` makes sure that the rows are one curve: `curve_comparison`, `labels`.
"""
