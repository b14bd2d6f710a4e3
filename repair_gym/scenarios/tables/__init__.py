"""Scenarios as tables: the sheets of a workbook, or a folder of CSV files.

`workbook` and `csv_folder` give sheets of cells, `table` finds the records in each, and `reading`
makes a scenario of them. `writing` goes the other way.
"""
