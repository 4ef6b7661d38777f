-- Rates: each item is compared with the nearest of its rubric's rates in `fitted_rates`, or with its cap.
CREATE OR REPLACE TEMP TABLE rated AS
SELECT rubric, slip, amount, level, rates, base_amount
FROM (FROM items WHERE age = 0) JOIN fitted_rates USING (rubric) JOIN (
    SELECT b.rubric, slip, sum(amount) AS base_amount
    FROM (SELECT rubric, unnest(base) AS part FROM fitted_rates) b JOIN items i ON i.rubric = part AND age = 0
    GROUP BY ALL
) USING (rubric, slip);

-- A cap is one amount that is paid on several bases, each of which would give more.
CREATE OR REPLACE TEMP TABLE caps AS
SELECT rubric, arg_max(level, (paid, level)) AS cap
FROM (
    SELECT rubric, level, count(*) AS paid FROM rated WHERE amount + 2 < rates[1] * base_amount
    GROUP BY ALL HAVING count(DISTINCT base_amount) >= {min_holders}
)
GROUP BY ALL;

-- Where nobody with a large base gets more than the cap, the cap binds everyone.
INSERT INTO checks BY NAME
WITH compared AS (
    SELECT *, list_transform(rates, lambda rate: round(rate * base_amount)::BIGINT) AS uncapped,
        count(*) FILTER (amount > cap + 2) OVER (PARTITION BY rubric)
            <= count(*) FILTER (level = cap) OVER (PARTITION BY rubric) / 4 AS binds,
        CASE
            WHEN binds THEN list_transform(uncapped, lambda each: least(each, cap))
            WHEN cap < uncapped[-1] THEN uncapped || [cap]
            ELSE uncapped
        END AS allowed
    FROM rated LEFT JOIN caps USING (rubric)
)
SELECT 'rate' AS kind, rubric, slip, amount,
    list_min(list_transform(allowed, lambda each: {{gap: abs(each - amount), value: each}})).value AS expected,
    same(amount, expected) AS holds
FROM compared;
