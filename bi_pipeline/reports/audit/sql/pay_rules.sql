-- The widest rules of the rubrics that explain most pay, each beside its rubric's totals.
WITH rubrics AS (
    SELECT agency, rubric, item_kind, count(*) FILTER (kind <> 'none') AS rubric_rules,
        sum(explained) AS rubric_explained, sum(departures) AS rubric_departures,
        row_number() OVER (ORDER BY sum(explained) DESC, max(payslips) DESC, agency, rubric, item_kind) AS place
    FROM pay_rules GROUP BY agency, rubric, item_kind
    QUALIFY place <= {max_rubrics}
)
SELECT *, row_number() OVER (PARTITION BY place ORDER BY payslips DESC, rule_id) AS width
FROM pay_rules JOIN rubrics USING (agency, rubric, item_kind)
QUALIFY width <= {max_rules}
ORDER BY place, width
