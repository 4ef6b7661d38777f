"""The page and the workbook of `budget`."""
