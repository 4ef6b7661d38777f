-- title: Unclassified pay above the ceiling
-- legal basis: Constituição, art. 37, XI, § 11
-- confirmed: yes
-- severity: low
-- needs: gross
-- law: ceiling
-- flags: Pay exceeds the ceiling only if earnings of no known class count towards it
-- spares: up to twice the ceiling in June, November and December, when the 13th salary may be among them;
--   supplementary payslips
-- at stake: the excess, if all of those earnings count

WITH counted AS (
    SELECT *, ceiling_pay AS known_pay,
        CASE WHEN month(month_start()) IN (6, 11, 12) AND thirteenth + thirteenth_advance = 0
            THEN 2 ELSE 1
        END * ceilings * ceiling AS allowed
    FROM audited
    WHERE unknown_income > 0 AND payslip_type IS DISTINCT FROM 'supplementary'
)
SELECT payslip_id, known_pay + unknown_income - allowed AS amount_at_stake,
    format(gettext(
        'Pay of {} exceeds the ceiling of {}, unless enough of the {} of no known class is outside it or was cut.'
    ), money(known_pay + unknown_income), money(ceilings * ceiling), money(unknown_income)) AS reason
FROM counted
WHERE known_pay <= ceilings * ceiling AND known_pay + unknown_income > allowed
