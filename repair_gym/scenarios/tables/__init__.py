"""Scenarios as tables: the sheets of a workbook, or a folder of CSV files.

`workbook` (with `archive` and `cells`) and `csv_folder` read the files that `selection` chooses,
each into a `sheet` of cells. `header` and `table` find the records in a sheet, and `reading` makes
a scenario of them. `writing` and `workbook_writer` go the other way.
"""
