-- What each payslip pays under each rule of the watch list. Arrears belong to other months, and do not count.
WITH paid AS (
    SELECT month, payslip_id, written, sum(amount) AS amount
    FROM (FROM payslip_items UNION ALL BY NAME FROM earlier_payslip_items) JOIN {rubrics} USING (rubric)
    WHERE kind = 'income' AND coalesce(earned_month >= month, true) GROUP BY ALL
), current AS (
    SELECT payslip_id, agency, person_key, person_id, written, amount FROM paid JOIN payslips USING (month, payslip_id)
), earlier AS (
    SELECT agency, person_key, person_id, written, max(amount) AS amount
    FROM paid JOIN earlier_payslips USING (month, payslip_id) GROUP BY ALL
)
SELECT DISTINCT c.payslip_id, rule, r.rubric, c.amount, other_rubric, other.amount AS other_amount,
    earlier.amount AS earlier_amount, basis
FROM ({rules}) r
JOIN current c ON c.written = r.rubric
LEFT JOIN current other ON other.payslip_id = c.payslip_id AND other.written = r.other_rubric
LEFT JOIN earlier ON (earlier.agency, earlier.person_id, earlier.written) = (c.agency, c.person_id, c.written)
    AND earlier.person_key = c.person_key
WHERE r.agency IS NULL OR lower(strip_accents(c.agency)) GLOB lower(strip_accents(r.agency))
ORDER BY ALL
