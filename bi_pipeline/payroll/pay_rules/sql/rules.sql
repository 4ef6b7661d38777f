-- Each rule with its figures and parameters. An item's money goes to the first rule that explains it.
WITH totals AS (
    SELECT kind, rubric, cell, sum(payslips) AS payslips, coalesce(sum(payslips) FILTER (holds), 0) AS held
    FROM checks GROUP BY ALL
),
explained AS (
    SELECT first.kind, rubric, first.cell, sum(amount) AS explained
    FROM (
        SELECT rubric, slip, amount, arg_min({{kind: kind, cell: cell}}, list_position({kinds}, kind)) AS first
        FROM checks WHERE holds AND kind NOT IN ('entitlement', 'one_off') GROUP BY ALL
    )
    GROUP BY ALL
),
found AS (SELECT kind, rubric, cell, count(*) AS departures FROM departures GROUP BY ALL),
unruled AS (
    SELECT 'none' AS kind, rubric, 0::UBIGINT AS cell, holders AS payslips, 0 AS held
    FROM rubrics ANTI JOIN accepted USING (rubric) WHERE kind = 'income'
),
cells AS (
    SELECT rubric, cell, labels, usual FROM scale_cells
    JOIN (SELECT DISTINCT cell, labels FROM keyed_profiles) USING (cell)
),
lists AS (
    SELECT 'listed' AS kind, rubric, list(level ORDER BY paid DESC, level) AS levels FROM common_levels GROUP BY ALL
),
rates AS (SELECT 'rate' AS kind, * FROM rate_rules LEFT JOIN caps USING (rubric)),
rises AS (
    SELECT 'own_amount' AS kind, rubric, list(DISTINCT rise ORDER BY rise) AS rises
    FROM raises JOIN rubrics USING (rubric) WHERE breadth > 0 AND people >= holders / 5 GROUP BY ALL
),
groups AS (
    SELECT 'entitlement' AS kind, rubric, list([attribute, value] ORDER BY size DESC, attribute, value) AS groups
    FROM excluded_groups SEMI JOIN excluded_profiles USING (rubric, cell) GROUP BY ALL
)
SELECT * REPLACE (
    payslips::BIGINT AS payslips, held::BIGINT AS held,
    coalesce(explained, 0)::BIGINT AS explained, coalesce(departures, 0) AS departures
)
FROM (FROM totals UNION ALL FROM unruled)
LEFT JOIN explained USING (kind, rubric, cell) LEFT JOIN found USING (kind, rubric, cell)
LEFT JOIN cells USING (rubric, cell) LEFT JOIN lists USING (kind, rubric) LEFT JOIN rates USING (kind, rubric)
LEFT JOIN rises USING (kind, rubric) LEFT JOIN groups USING (kind, rubric)
