-- Skips or rejects each entry after the first of its series and period.
UPDATE {entries} AS entries SET
    skip_reason = CASE WHEN {is_duplicate} THEN {repeated} END,
    reject_reason = CASE WHEN NOT ({is_duplicate}) THEN
        'the series already has a value for ' || repeats.period || ', in '
        || CASE WHEN first[1] = table_number THEN '' ELSE $labels[first[1] + 1] || ', ' END
        || 'line ' || first[2]
        || '; remove one, or add them up with repeats = "sum" in a layout'
    END
FROM {repeats} AS repeats
WHERE entries.series = repeats.series AND entries.period = repeats.period AND {is_valid}
    AND (table_number, line, column_index) <> first
