-- Entitlements: groups in which next to nobody gets a rubric that is common among the others.
CREATE OR REPLACE TEMP TABLE memberships AS
SELECT profile, agency, payslips, unnest([
    {{attribute: 'status', value: status}}, {{attribute: 'bond', value: bond}},
    {{attribute: 'category', value: category}}, {{attribute: 'post', value: post}},
    {{attribute: 'function', value: if(function IS NULL, '', NULL)}}
], recursive := true)
FROM profiles;

CREATE OR REPLACE TEMP TABLE excluded_groups AS
WITH groups AS (
    SELECT agency, attribute, value, sum(payslips) AS size FROM memberships WHERE value IS NOT NULL
    GROUP BY ALL HAVING size >= {min_group}
),
staff AS (SELECT agency, sum(payslips) AS staff FROM profiles GROUP BY ALL),
paid AS (
    SELECT rubric, attribute, value, coalesce(sum(paid) FILTER (age = 0), 0) AS paid,
        coalesce(sum(paid) FILTER (age = 1), 0) AS paid_before
    FROM (SELECT age, rubric, profile, count(*) AS paid FROM recurring WHERE age <= 1 GROUP BY ALL)
    JOIN memberships USING (profile) GROUP BY ALL
)
SELECT rubric, agency, attribute, value, hash(attribute, value) AS cell, size, coalesce(paid, 0) AS paid_here,
    size * (holders - paid_here) / (staff - size) AS at_others_rate,
    -- What began this month does not count against the rule, unless much of the group got it.
    CASE WHEN rubric IN (SELECT rubric FROM earlier_levels) AND paid_here <= least(size / 4, {max_sharers})
        THEN least(paid_here, coalesce(paid_before, 0)) ELSE paid_here
    END AS exceptions
FROM rubrics JOIN groups USING (agency) JOIN staff USING (agency) LEFT JOIN paid USING (rubric, attribute, value)
-- More than a stray exception is a practice, and chance must not account for there being so few.
WHERE recurs AND size < staff AND exceptions <= greatest(2, 0.003 * size) AND at_others_rate >= 10 + 4 * exceptions;

-- A payslip is counted in the largest excluded group that it belongs to.
CREATE OR REPLACE TEMP TABLE excluded_profiles AS
SELECT rubric, profile, payslips, arg_max(cell, (size, attribute)) AS cell
FROM excluded_groups JOIN memberships USING (agency, attribute, value) GROUP BY ALL;

INSERT INTO checks BY NAME
WITH paid AS MATERIALIZED (
    SELECT rubric, cell, slip, amount FROM recurring JOIN excluded_profiles USING (rubric, profile) WHERE age = 0
)
SELECT 'entitlement' AS kind, rubric, cell AS peers, slip, amount, 0 AS expected, false AS holds, 1 AS payslips
FROM paid
UNION ALL
SELECT 'entitlement', rubric, cell, NULL, 0, 0, true, size - coalesce(paid, 0)
FROM (SELECT rubric, cell, sum(payslips) AS size FROM excluded_profiles GROUP BY ALL)
LEFT JOIN (SELECT rubric, cell, count(*) AS paid FROM paid GROUP BY ALL) USING (rubric, cell);
