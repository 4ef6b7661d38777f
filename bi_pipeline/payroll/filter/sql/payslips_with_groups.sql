-- Each payslip's facts, with the person's other and earlier pay, and the three groups that it is compared in.
WITH earlier AS (
    SELECT person_key, max({pay}) AS earlier_pay, max(gross) AS earlier_gross
    FROM earlier_payslip_facts
    WHERE person_key IS NOT NULL
    GROUP BY ALL
),
several_payslips AS (
    SELECT person_key, sum({pay}) AS combined_pay
    FROM payslip_facts
    WHERE person_payslips > 1
    GROUP BY ALL
),
departures AS (SELECT payslip_id, max(confidence) AS confidence FROM pay_rule_departures GROUP BY ALL)
SELECT *,
    coalesce(confidence, 0) AS departure,
    coalesce(combined_pay, {pay}) AS person_pay,
    hash(payslip_type, status) AS kind,
    hash(payslip_type, status, category) AS peers,
    hash(payslip_type, status, round(5 * asinh({pay}::DOUBLE / 100))::INTEGER) AS band
FROM payslip_facts
LEFT JOIN earlier USING (person_key)
LEFT JOIN several_payslips USING (person_key)
LEFT JOIN departures USING (payslip_id)
