-- Rates: each item is compared with the nearest of its rubric's rates, or with its cap.
CREATE OR REPLACE TEMP TABLE rated AS
SELECT rubric, slip, amount, level, base_amount
FROM (FROM items WHERE age = 0) JOIN (
    SELECT b.rubric, slip, sum(amount)::BIGINT AS base_amount
    FROM (SELECT rubric, unnest(base) AS part FROM fitted_rates) b JOIN items i ON i.rubric = part AND age = 0
    GROUP BY ALL
) USING (rubric, slip);

-- Where up to three rates give nearly all the items, a rare one is an error that a few people share.
CREATE OR REPLACE TEMP TABLE rate_rules AS
WITH shares AS (
    SELECT rubric, rate, count(*) / sum(count(*)) OVER (PARTITION BY rubric) AS share
    FROM rated JOIN (SELECT rubric, unnest(rates) AS rate FROM fitted_rates) USING (rubric)
    WHERE same(amount, rate * base_amount)
    GROUP BY rubric, rate
),
main AS (
    SELECT rubric, list(rate ORDER BY rate) AS main_rates FROM shares WHERE share >= 0.05
    GROUP BY ALL HAVING count(*) <= 3 AND sum(share) >= 0.95
)
SELECT rubric, base, coalesce(main_rates, rates) AS rates FROM fitted_rates LEFT JOIN main USING (rubric);

-- A cap is one amount that is paid on several bases, each of which would give more.
CREATE OR REPLACE TEMP TABLE caps AS
SELECT rubric, arg_max(level, (paid, level)) AS cap
FROM (
    SELECT rubric, level, count(*) AS paid FROM rated JOIN rate_rules USING (rubric)
    WHERE amount + 2 < rates[1] * base_amount
    GROUP BY ALL HAVING count(DISTINCT base_amount) >= {min_holders}
)
GROUP BY ALL;

-- A cap binds everyone if few get more. Otherwise it is one more amount that is allowed.
INSERT INTO checks BY NAME
WITH binding AS (
    SELECT rubric, cap, count(*) FILTER (amount > cap + 2) <= count(*) FILTER (level = cap) / 4 AS binds
    FROM rated JOIN caps USING (rubric) GROUP BY ALL
),
compared AS (
    SELECT *, list_transform(rates, lambda rate: abs(rate * base_amount - amount)) AS gaps,
        round(rates[list_position(gaps, list_min(gaps))] * base_amount) AS uncapped
    FROM rated JOIN rate_rules USING (rubric) LEFT JOIN binding USING (rubric)
)
SELECT 'rate' AS kind, rubric, slip, amount,
    CASE
        WHEN binds AND cap < uncapped THEN cap
        WHEN cap < rates[-1] * base_amount AND abs(cap - amount) < abs(uncapped - amount) THEN cap
        ELSE uncapped
    END AS expected,
    same(amount, expected) AS holds
FROM compared;
