-- Each listed payslip's items, and its person's pay month by month.
WITH own AS (
    SELECT number, payslip_id, person_key FROM {listed_payslips} JOIN payslips ON payslip = payslip_id
), items AS (
    SELECT number, list((rubric, class, kind, amount::DOUBLE) ORDER BY amount DESC, rubric, kind) AS items
    FROM own JOIN payslip_items USING (payslip_id) GROUP BY number
), pay AS (
    SELECT number, month, sum(gross)::DOUBLE AS gross, sum(deductions)::DOUBLE AS deductions,
        count(*) AS n
    FROM own JOIN (FROM payslips UNION ALL BY NAME FROM earlier_payslips) USING (person_key)
    GROUP BY number, month
), months AS (
    SELECT number, list((month, gross, deductions, n) ORDER BY month DESC) AS months
    FROM pay GROUP BY number
)
SELECT coalesce(items, []), coalesce(months, [])
FROM own LEFT JOIN items USING (number) LEFT JOIN months USING (number) ORDER BY number
