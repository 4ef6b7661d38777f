-- A file's budgets, each with the month from which it counts as known: the December before its year, but within
-- the months of the file's receipts.
SELECT
    * EXCLUDE (first, last) REPLACE (value::{value_type} AS value),
    least(greatest((year - 1) || '-12', first), last) AS known
FROM {budgets}, (SELECT min(month) AS first, max(month) AS last FROM {monthly})
