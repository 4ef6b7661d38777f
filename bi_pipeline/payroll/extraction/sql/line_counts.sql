-- How many of one payroll's lines are in payslips that are loaded, of another month, and replaced.
SELECT
    coalesce(sum(line_count) FILTER (ids.payslip_number IS NOT NULL), 0),
    coalesce(sum(line_count) FILTER (p.month <> $month), 0),
    coalesce(sum(line_count) FILTER (replaced.payslip_number IS NOT NULL), 0)
FROM {payslips} p
LEFT JOIN {ids} ids
    ON ids.payroll_number = {payroll_number} AND ids.payslip_number = p.payslip_number
LEFT JOIN {replaced} replaced
    ON replaced.payroll_number = {payroll_number} AND replaced.payslip_number = p.payslip_number
