-- title: Items incompatible with subsídio
-- legal basis: Constituição, art. 39, § 4
-- confirmed: yes
-- severity: medium
-- needs: subsidio, basic_pay | personal_advantage | bonus | unhealthy_allowance | danger_allowance
-- flags: A subsídio comes with basic pay, a personal advantage, a regular bonus or a hazard allowance
-- spares: the 13th salary, holiday pay, the abono, indemnities, overtime and pay for a função; judges' and
--   prosecutors' bonuses, which pay for extra duties; their personal advantages, where the source does not tell
--   the abono from them
-- at stake: those items

WITH extras AS (
    SELECT *,
        basic_pay + unhealthy_allowance + danger_allowance + CASE
            WHEN bond IS DISTINCT FROM 'member' THEN bonus + personal_advantage
            WHEN scope IN (SELECT scope FROM payslip_scopes WHERE 'abono' IN fields) THEN personal_advantage
            ELSE 0
        END AS extra
    FROM audited WHERE subsidio > 0
)
SELECT payslip_id, extra AS amount_at_stake,
    format(gettext(
        'A subsídio of {} comes with {} in items that the single sum excludes.'
    ), money(subsidio), money(extra)) AS reason
FROM extras
WHERE extra > 0
