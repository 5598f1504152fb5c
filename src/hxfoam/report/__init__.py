"""The presentation of results: the HTML report with its figures, the map files, and the summary for the terminal."""
