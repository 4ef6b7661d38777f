-- Changes that stand alone come first. A scale's general raise is one row: its widest rule stands for the rest.
SELECT *, count(*) OVER alike AS rules, sum(payslips) OVER alike AS reach
FROM pay_rule_changes
WINDOW alike AS (PARTITION BY agency, rubric, if(general AND rise IS NOT NULL, '', rule_id))
QUALIFY rule_id = arg_max(rule_id, (payslips, rule_id)) OVER alike
ORDER BY general, change, reach DESC, rule_id
LIMIT {max_changes}
