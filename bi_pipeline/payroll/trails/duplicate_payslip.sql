-- title: A duplicate payslip
-- legal basis: Lei 4.320/1964, art. 63
-- confirmed: yes
-- severity: high
-- needs: person_key
-- flags: A person has several payslips for the same post, with the same rubrics and totals; one finding, on
--   the last, stands for all the copies
-- spares: equal rows in a source with no person id, which are different people; posts entered on different dates;
--   unpaid rows; more than four equal rows, which are a fault of the export and get a warning
-- at stake: the copies' gross pay

WITH copies AS (
    SELECT arg_max(payslip_id, (person_id, payslip_id)) AS payslip_id, count(*) AS times
    FROM payslip_facts
    WHERE person_payslips > 1 AND gross > 0
    GROUP BY person, agency, category, post, entry_date, payslip_type, rubric_set, gross, deductions
    HAVING times BETWEEN 2 AND 4
)
SELECT payslip_id, (times - 1) * gross AS amount_at_stake,
    format(gettext(
        'The person has {} equal payslips for one post, each of {} gross and {} in deductions.'
    ), times, money(gross), money(deductions)) AS reason
FROM audited JOIN copies USING (payslip_id)
WHERE person_payslips > 1
