-- For each month of a payroll, numbers that change whenever one of its payslips or items does.
SELECT month, count(*), sum(hash(p)), sum(items_hash)
FROM {payslips} p
LEFT JOIN (
    SELECT payslip_number, sum(hash(payslip_number, amount, earned_month, rubric, name, heading, kind, class)) AS items_hash
    FROM {items} JOIN {rubrics} USING (rubric_number)
    GROUP BY payslip_number
) USING (payslip_number)
GROUP BY month
ORDER BY month
