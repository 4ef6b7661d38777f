"""Reads revenue series from a table of any shape.

`reader` runs these stages in order:

1. `table_discovery` chooses the tables and their layouts, and `header_detection` finds each one's header.
2. `column_roles` decides which columns hold periods, labels and amounts. `amount_columns` and `row_measures`
   tell receipts from budgets and the rest, by the words in `measures` and the values in `column_evidence`.
3. `periods` and `row_labels` give each row its period and its series.
4. `unpivot` makes one row per amount, and `entries` parses it or says why it is skipped or rejected.
5. `normalise` handles what spans rows: totals, spellings, `frequency`, repeats, `year_to_date` and `budgets`.
6. `hierarchy` finds which series are parts of which.
"""
