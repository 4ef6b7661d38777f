-- The misses, each with what could lawfully account for it, if anything. An allowance under one rule
-- clears the item under all, except `small`.
CREATE OR REPLACE TEMP TABLE misses AS
WITH missed AS MATERIALIZED (FROM checks WHERE NOT holds),
-- A step is settled if it is no error that a few have just come to share: it is old, usual in a large cell,
-- or paid in several.
settled_levels AS (
    FROM earlier_levels
    UNION SELECT rubric, usual FROM scale_cells WHERE size > {max_sharers} AND 2 * paid_usual > size
    UNION SELECT rubric, level FROM cell_levels GROUP BY ALL HAVING count(*) >= 4
),
steps AS (
    SELECT rubric, list(level ORDER BY level) AS steps,
        list(level) FILTER ((rubric, level) IN (SELECT (rubric, level) FROM settled_levels)) AS settled
    FROM common_levels WHERE paid >= 5 GROUP BY ALL
),
-- A raise that has reached only a part of each cell shows as one ratio between cells' two amounts.
partial_raises AS (
    SELECT rubric, round(amount / expected, 3) AS ratio FROM checks
    WHERE kind = 'scale' AND holds AND NOT same(amount, expected)
    GROUP BY ALL HAVING count(*) > {max_sharers} AND count(DISTINCT cell) > 1
),
contributions AS (
    SELECT slip, sum(amount) AS contribution FROM items JOIN rubrics USING (rubric) WHERE class = 'pss' GROUP BY ALL
),
described AS (
    SELECT m.*, amount - expected AS excess, person, class, previous, second, contribution,
        profile <> previous_profile AS moved,
        expected > 0 AND slipped_digit(amount, expected) AS slipped,
        among(amount, settled) AS on_a_step,
        list_filter(steps, lambda step: step > amount)[:{near_steps}] AS steps_above,
        list_reverse(list_filter(steps, lambda step: step < amount))[:{near_steps}] AS steps_below
    FROM missed m JOIN slips USING (slip) JOIN rubrics r USING (rubric)
    LEFT JOIN steps USING (rubric) LEFT JOIN histories USING (person, rubric) LEFT JOIN contributions USING (slip)
)
SELECT kind, rubric, cell, peers, tier, slip, amount, expected, slipped, on_a_step, amount > expected AS over, CASE
    WHEN abs(excess) < {min_difference} THEN 'small'
    WHEN kind IN ('one_off', 'entitlement') THEN NULL
    WHEN some_days_of(amount, expected) THEN 'part_month'
    WHEN slipped THEN NULL
    WHEN abs(excess) < least({min_share} * expected, {large_difference}) THEN 'small'
    -- Whoever stands in for a higher função gets its pay, but not month after month.
    WHEN on_a_step AND class = 'position' AND NOT coalesce(same(amount, second), false) THEN 'substitution'
    WHEN on_a_step THEN NULL
    WHEN kind = 'scale' AND excess > 0 AND EXISTS (
        FROM partial_raises p WHERE p.rubric = described.rubric
            AND ratio IN (round(amount / expected, 3), round(expected / amount, 3))
    ) THEN 'raise'
    -- A rate's base is already cut or raised with the days worked.
    WHEN kind = 'rate' THEN NULL
    -- Some days in another step of the scale.
    WHEN len(list_filter(steps_above, lambda step:
            split_month(amount, expected, step) OR kind <> 'scale' AND some_days_of(amount, step))) > 0
        OR len(list_filter(steps_below, lambda step: split_month(amount, step, expected))) > 0
        OR person IS NULL AND len(list_filter(steps_above[:2], lambda high:
            len(list_filter(steps_below[:2], lambda low: split_month(amount, low, high))) > 0)) > 0
        THEN 'part_month'
    -- Without the person's past, an amount under the scale cannot be told from a first or last month's.
    WHEN kind = 'scale' AND excess < 0 AND previous IS NULL THEN 'small'
    -- Promotions come in waves, and raise what follows the grade by one small percentage.
    WHEN kind = 'earlier_amounts' AND excess < 0.06 * expected
        AND count(DISTINCT expected) OVER (PARTITION BY kind, rubric, round(amount / expected, 3)) >= 5 THEN 'promotion'
    WHEN previous IS DISTINCT FROM second AND some_days_of(previous, amount) AND NOT whole_percent_of(amount, previous)
        THEN 'after_part_month'
    -- A newcomer's first days, paid with the next month. A whole percentage is more likely a wrong rate.
    WHEN previous IS NULL AND some_days_of(excess, expected) AND NOT whole_percent_of(amount, expected) THEN 'arrears'
    -- Some months' difference after a promotion, or what last month fell short by.
    WHEN (moved OR previous < second) AND expected > previous + 100 AND months_of(excess, expected - previous)
        THEN 'arrears'
    -- Sources with no column for the abono, which refunds the pension contribution, put it here.
    WHEN class = 'personal_advantage' AND expected > 0
        AND (same(amount, contribution) OR months_of(excess, contribution)) THEN 'abono'
    -- Where the source does not break pay down, it may hold the holiday third or the 13th salary.
    WHEN class = 'unknown' AND (
        same(amount, 4 * expected / 3)
        OR {thirteenth_due} AND (same(amount, 1.5 * expected) OR same(amount, 2 * expected))
    ) THEN 'holiday'
END AS allowance
FROM described;
