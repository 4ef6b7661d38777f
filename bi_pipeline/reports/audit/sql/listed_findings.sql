-- The findings that the page lists. The largest few of each trail, agency and category go first, so that none
-- of the page's filters comes up empty. A practice lists only its largest.
FROM {findings}
QUALIFY practice IS NULL OR row_number() OVER (PARTITION BY practice ORDER BY place) <= {per_practice}
ORDER BY least(
    place > {limit} / 4,
    row_number() OVER (PARTITION BY trail ORDER BY place) > 20,
    row_number() OVER (PARTITION BY practice ORDER BY place) > 1,
    row_number() OVER (PARTITION BY agency ORDER BY place) > 2,
    row_number() OVER (PARTITION BY category ORDER BY place) > 2
), place
LIMIT {limit}
