-- title: An irregular CPF
-- legal basis: Lei 14.534/2023, art. 1
-- confirmed: no
-- severity: medium
-- needs: cpf_valid
-- flags: A CPF has wrong check digits, or is shared by two people; of those, the smaller payslip is flagged
-- spares: a masked or empty CPF; a change of name alone, or of the birth date alone: two people differ in both,
--   or in the name where the source has no birth dates
-- at stake: the payslip's gross pay

WITH shared AS (
    SELECT arg_min(payslip_id, (gross, payslip_id)) AS payslip_id
    FROM payslip_facts WHERE person_payslips > 1 AND cpf_valid AND gross > 0 GROUP BY person_key
    HAVING count(DISTINCT link_key) <> 1 AND count(DISTINCT birth_date) <> 1
        AND count(link_key) + count(birth_date) > 0
)
SELECT payslip_id, gross AS amount_at_stake, cpf_valid AS facts,
    format(CASE WHEN cpf_valid
        THEN gettext('{} is paid under a CPF that another payslip gives to someone else.')
        ELSE gettext('{} is paid under a CPF whose check digits are wrong.')
    END, money(gross)) AS reason
FROM audited
WHERE gross > 0 AND (NOT cpf_valid OR payslip_id IN (FROM shared))
