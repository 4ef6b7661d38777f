-- Groups a long table's rows into payslips and items.
-- A payslip with a rejected row is left out whole, since the rest of it would be wrong pay.
CREATE TABLE {groups} AS
SELECT
    month, key, min(line) AS line, count(*) AS line_count, count(reject_reason) AS rejected_count,
    {payslip_facts}
    coalesce(sum(amount) FILTER (kind = 'income'), 0)::{money} AS gross,
    coalesce(sum({summed_deduction}) FILTER (kind = 'deduction'), 0)::{money} AS written_deductions
FROM {rows}
GROUP BY month, key;

CREATE VIEW {payslips} AS
SELECT *, line AS payslip_number, {payslip_deductions} AS deductions
FROM {groups}
WHERE rejected_count = 0;

CREATE TABLE {items} AS
SELECT
    payslip_number, rubric_number, r.earned_month,
    coalesce(CASE WHEN r.kind = 'deduction' THEN {item_deduction} ELSE amount END, 0)::{money} AS amount
FROM {rows} r
JOIN {payslips} USING (month, key)
JOIN {rubrics} u
    ON r.rubric = u.rubric AND r.kind = u.kind
    AND r.rubric_name IS NOT DISTINCT FROM u.name
    AND r.rubric_group IS NOT DISTINCT FROM u.heading
