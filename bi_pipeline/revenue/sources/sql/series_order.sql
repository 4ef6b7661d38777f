-- Each series in the order in which it first appears, with the series of the entry before that one.
SELECT series, previous
FROM (
    SELECT
        series,
        lag(series) OVER by_place AS previous,
        row_number() OVER by_place AS place
    FROM {entries} WHERE {is_wanted}
    WINDOW by_place AS (ORDER BY table_number, line, column_index)
)
QUALIFY place = min(place) OVER (PARTITION BY series)
ORDER BY place
