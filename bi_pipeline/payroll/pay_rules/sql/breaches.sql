-- Keeps the rules that hold often enough, and the misses that nothing accounts for.
-- A scale is judged as a whole, since its cells are too small to be judged alone.
CREATE OR REPLACE TEMP TABLE accepted AS
WITH totals AS (
    SELECT kind, rubric, sum(payslips) AS covered, coalesce(sum(payslips) FILTER (holds), 0) AS held
    FROM checks GROUP BY ALL
),
excesses AS (
    SELECT kind, rubric, count(*) AS excesses FROM misses
    WHERE allowance IS NULL AND over AND NOT on_a_step GROUP BY ALL
),
sound AS (
    SELECT kind, rubric, held
    FROM totals LEFT JOIN excesses USING (kind, rubric) JOIN (SELECT rubric, holders FROM rubrics) USING (rubric)
    WHERE covered >= {min_payslips} AND held >= 0.6 * covered
        AND (kind <> 'scale' OR coalesce(excesses, 0) <= greatest(1, {max_scale_misses} * covered))
        AND (kind NOT IN ('scale', 'listed') OR held >= 0.25 * holders)
)
SELECT kind, rubric FROM sound
WINDOW rules AS (PARTITION BY rubric)
QUALIFY CASE
    -- Who gets a rubric is no rule where its amount follows none.
    WHEN kind = 'entitlement' THEN bool_or(kind NOT IN ('entitlement', 'one_off')) OVER rules
    -- A percentage of a scale looks like a scale, and a scale like a list. They count only if they say more.
    WHEN kind = 'scale' THEN held > coalesce(max(held) FILTER (kind = 'rate') OVER rules, 0)
    WHEN kind = 'listed' THEN held > coalesce(max(held) FILTER (kind IN ('rate', 'scale')) OVER rules, 0)
    ELSE true
END;

DELETE FROM checks WHERE (kind, rubric) NOT IN (SELECT (kind, rubric) FROM accepted);

-- One rule may explain what another misses, but the person's own past excuses no breach of a scale or a rate.
CREATE OR REPLACE TEMP TABLE breaches AS
WITH standing AS MATERIALIZED (FROM misses SEMI JOIN accepted USING (kind, rubric)),
kept AS (
    SELECT slip, rubric, list(kind) AS held FROM checks SEMI JOIN standing USING (slip, rubric) WHERE holds GROUP BY ALL
)
SELECT *, coalesce('own_amount' IN held, false) AS as_before
FROM standing LEFT JOIN kept USING (slip, rubric)
QUALIFY allowance IS NULL
    AND NOT bool_or(coalesce(allowance <> 'small', false)) OVER (PARTITION BY slip, rubric)
    AND NOT list_has_any(coalesce(held, []), CASE
        WHEN kind IN ('entitlement', 'one_off') THEN []
        WHEN kind = 'listed' THEN ['scale', 'rate', 'own_amount', 'earlier_amounts']
        -- An error that reaches most of a small cell would pass for its scale.
        WHEN kind = 'own_amount' THEN ['rate']
        ELSE ['scale', 'rate']
    END);
