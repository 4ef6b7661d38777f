-- One batch of agencies as narrow tables of numbers: `slips`, `profiles`, `rubrics` and `items`.
-- `age` is 0 for this month, 1 for the agency's last payroll before it, and so on.
CREATE OR REPLACE TEMP VIEW normal_payslips AS
SELECT *, hash(agency, category, status, bond, post, grade, function, weekly_hours) AS profile
FROM (
    SELECT * REPLACE (coalesce(agency, '') AS agency), coalesce(nullif(person_id, ''), person_key) AS person
    FROM (FROM payslips UNION ALL BY NAME FROM earlier_payslips)
    WHERE payslip_type IS DISTINCT FROM 'supplementary'
)
WHERE agency IN (SELECT agency FROM agency_batches WHERE batch = {batch});

CREATE OR REPLACE TEMP TABLE slips AS
WITH ages AS (
    SELECT agency, month, (row_number() OVER (PARTITION BY agency ORDER BY month DESC) - 1)::TINYINT AS age
    FROM (SELECT DISTINCT agency, month FROM normal_payslips)
)
SELECT month, payslip_id, hash(month, payslip_id) AS slip, age, agency, profile,
    CASE WHEN person IS NOT NULL THEN hash(agency, person) END AS person
FROM normal_payslips JOIN ages USING (agency, month);

CREATE OR REPLACE TEMP TABLE profiles AS
SELECT profile, agency, category, status, bond, post, grade, function, weekly_hours, count(*) AS payslips
FROM normal_payslips WHERE month = '{month}' GROUP BY ALL;

CREATE OR REPLACE TEMP TABLE rubrics AS
SELECT hash(agency, kind, i.rubric) AS rubric, agency, kind, i.rubric AS name, min(class) AS class,
    count(*) AS holders, (100 * sum(amount))::BIGINT AS total,
    kind = 'income' AND min(class) NOT IN {irregular_classes} AS recurs
FROM payslip_items i JOIN (FROM slips WHERE age = 0) USING (payslip_id)
WHERE kind <> 'memo' AND amount <> 0 AND coalesce(earned_month, i.month) = i.month
GROUP BY agency, kind, i.rubric;

-- Arrears are no part of the month's pay, and an item that holds a reversal cannot be judged.
CREATE OR REPLACE TEMP TABLE amounts AS
SELECT age, slip, person, profile, hash(agency, kind, rubric) AS rubric, sum((100 * amount)::BIGINT)::BIGINT AS amount
FROM (FROM payslip_items UNION ALL BY NAME FROM earlier_payslip_items WHERE kind = 'income')
JOIN slips USING (month, payslip_id)
WHERE kind <> 'memo' AND amount <> 0 AND coalesce(earned_month, month) = month
GROUP BY ALL HAVING min(amount) > 0;
DELETE FROM slips WHERE age > 0;

-- An amount's level is the commonest amount that is the same as it, so that rounding splits no group.
CREATE OR REPLACE TEMP TABLE items AS
WITH counts AS (SELECT rubric, amount, count(*) AS paid FROM amounts GROUP BY ALL),
levels AS (
    SELECT rubric, amount, max(paid::HUGEINT << 64 | amount) OVER (
        PARTITION BY rubric ORDER BY amount RANGE BETWEEN 2 PRECEDING AND 2 FOLLOWING
    ) AS commonest
    FROM counts
)
SELECT amounts.*, (commonest % (1::HUGEINT << 64))::BIGINT AS level FROM amounts JOIN levels USING (rubric, amount);
DROP TABLE amounts;

-- Each kind of rule adds its verdicts here. A rule is a kind, a rubric and a cell. Verdicts of one `peers` and
-- `tier` are comparable: a miss is a finding only where such misses are rare.
CREATE OR REPLACE TEMP TABLE checks (
    kind VARCHAR, rubric UBIGINT, cell UBIGINT DEFAULT 0, peers UBIGINT DEFAULT 0, tier TINYINT DEFAULT 0,
    slip UBIGINT, amount BIGINT, expected BIGINT, holds BOOLEAN, payslips BIGINT DEFAULT 1
);
