"""A frozen copy of the table reader that hxfoam had when it wrote output folders of format 1.

Such a folder stores the user's table files, but not the values that were read from them. The current reader could read
those files differently, or refuse them, and the folder's results would then no longer match its inputs. This copy reads
them as they were read when the folder was solved, misreadings included.

Nothing else uses this package: change `inputs.tables`, never this. The terms are defined there.
"""
