-- Skips or rejects each entry after the first of its series and period.
UPDATE {entries} AS entries SET
    skip_reason = CASE WHEN {is_duplicate} THEN {repeated} END,
    reject_reason = CASE WHEN NOT ({is_duplicate}) THEN
        {rejection} || ' ' || repeats.period || ', in '
        || CASE WHEN first[1] = table_number THEN '' ELSE $labels[first[1] + 1] || ', ' END
        || 'line ' || first[2]
        || '; remove one'
    END
FROM {repeats} AS repeats
WHERE entries.series = repeats.series AND entries.period = repeats.period AND entries.part IS NOT DISTINCT FROM repeats.part
    AND {is_valid}
    AND (table_number, line, column_index) <> first
