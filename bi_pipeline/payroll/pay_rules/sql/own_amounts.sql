-- Own amounts: an item is what the person got before, or has changed in a way that others' have too.

-- A general raise reaches most of a rubric, of a category or of a post.
CREATE OR REPLACE TEMP TABLE raises AS
WITH counts AS (
    SELECT agency, rubric, category, post, grouping(category, post) AS breadth, rise, count(*) AS people
    FROM changes
    GROUP BY GROUPING SETS (
        (agency, rubric, rise), (agency, rubric, category, rise), (agency, rubric, category, post, rise)
    )
)
FROM counts
QUALIFY rise > 0 AND people >= {min_holders}
    AND people >= if(breadth = 0, 2 / 3, 1 / 2) * sum(people) OVER (PARTITION BY rubric, breadth, category, post);

-- A raise that reaches only a part of an item gives each person another percentage, up to the raise itself.
CREATE OR REPLACE TEMP TABLE uneven_raises AS
SELECT rubric, category, quantile_disc(rise, 0.5) AS median_rise, quantile_disc(rise, 0.75) AS top_rise
FROM changes WHERE person IS NOT NULL GROUP BY ALL HAVING count(*) >= {min_payslips} AND median_rise > 0;

INSERT INTO checks BY NAME
WITH changed AS MATERIALIZED (FROM changes WHERE NOT as_before),
raised AS (
    SELECT slip, c.rubric, level FROM changed c JOIN (SELECT DISTINCT agency, rise FROM raises) r USING (agency)
    WHERE abs(amount - previous * (1 + r.rise)) <= 2 + 0.0001 * previous
    UNION
    -- Nearly all who had one amount have moved to another.
    SELECT slip, rubric, level FROM changed SEMI JOIN (
        SELECT rubric, previous, level FROM changes GROUP BY rubric, previous, level
        QUALIFY count(*) >= 2 AND count(*) >= 0.8 * sum(count(*)) OVER (PARTITION BY rubric, previous)
    ) USING (rubric, previous, level)
),
-- A promotion along the scale ends on an amount that others have, or had.
known_levels AS (FROM earlier_levels UNION SELECT rubric, level FROM raised),
-- A step is a rise, in reais or as a percentage, that a few people had in an earlier month too.
past AS MATERIALIZED (
    SELECT rubric, unnest([
        {{age: 1, step: previous - second, rise: growth(previous, second)}},
        {{age: 2, step: second - third, rise: growth(second, third)}}
    ], recursive := true)
    FROM histories WHERE previous <> second OR second <> third
),
past_steps AS (SELECT DISTINCT rubric, step FROM past WHERE step <> 0),
past_rises AS (
    SELECT rubric, rise FROM past JOIN rubrics USING (rubric) WHERE rise > 0
    GROUP BY rubric, age, rise, holders HAVING count(*) BETWEEN 2 AND holders / 5
),
-- A yearly step adds a whole percentage of basic pay.
basic AS (
    SELECT slip, sum(amount) AS basic, sum(previous) AS previous_basic
    FROM changes JOIN rubrics USING (rubric) WHERE class IN ('basic_pay', 'subsidio') GROUP BY ALL
),
explained AS (
    SELECT slip, rubric FROM changed c LEFT JOIN basic USING (slip) JOIN rubrics USING (rubric)
    LEFT JOIN uneven_raises USING (rubric, category)
    WHERE rise BETWEEN 0 AND top_rise + 0.002
        OR (rubric, level) IN (SELECT (rubric, level) FROM known_levels)
        OR (rubric, rise) IN (SELECT (rubric, rise) FROM past_rises)
        OR EXISTS (FROM past_steps p WHERE p.rubric = c.rubric AND abs(step) = abs(level - previous))
        OR class NOT IN ('basic_pay', 'subsidio') AND len(list_filter(
            [0, 0.01, 0.02, 0.03, 0.05], lambda step: same(amount, (previous / previous_basic + step) * basic)
        )) > 0
),
usual_raises AS (
    SELECT rubric, profile, first(r.rise ORDER BY breadth, r.rise) AS usual_rise
    FROM (SELECT DISTINCT rubric, profile, category, post FROM changed) c JOIN raises r USING (rubric)
    WHERE breadth = 3 OR r.category = c.category AND (breadth = 1 OR r.post IS NOT DISTINCT FROM c.post)
    GROUP BY ALL
)
SELECT if(person IS NULL, 'earlier_amounts', 'own_amount') AS kind, rubric, peers, steady::TINYINT AS tier,
    slip, amount, round(previous * (1 + coalesce(usual_rise, median_rise, 0))) AS expected,
    as_before OR explained.slip IS NOT NULL AS holds
FROM changes LEFT JOIN explained USING (slip, rubric) LEFT JOIN usual_raises USING (rubric, profile)
LEFT JOIN uneven_raises USING (rubric, category)
-- After a raise, nothing tells which of the unnamed succeeded which.
QUALIFY person IS NOT NULL OR avg(as_before::INTEGER) OVER (PARTITION BY rubric) >= 0.8;
