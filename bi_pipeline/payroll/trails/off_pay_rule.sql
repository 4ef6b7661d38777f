-- title: An amount that breaks the payroll's own rule
-- legal basis: None: the rule is learned from the payroll
-- statistical: yes
-- severity: medium
-- needs: gross
-- flags: An item is off the scale, the rate or the person's own earlier amount that comparable items keep to; or
--   it is paid in a group that does not get it; or a one-off goes on. See [pay rules](methods/pay-rules.md)
-- spares: part-months, arrears and reversals; general raises, promotions and yearly steps; the 13th salary and
--   holiday pay, unless they follow a rate; rubrics that follow no rule; supplementary payslips
-- at stake: the difference from the expected amount

SELECT payslip_id, d.amount_at_stake, d.reason, d.facts, d.confidence,
    -- One error that reaches a group is shown as one.
    d.rule_id || d.facts AS practice
FROM audited JOIN pay_rule_departures d USING (payslip_id)
