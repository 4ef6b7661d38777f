-- title: A benefit raised above its index
-- legal basis: Constituição, art. 40, § 8; Lei 10.887/2004, art. 15; Lei 12.618/2012, art. 3, § 6
-- confirmed: no
-- federal: yes
-- severity: medium
-- needs: person_key, history, pension_kind | special_benefit
-- law: benefit_index, minimum_wage
-- looks back: 3
-- flags: A pension without parity, or a benefício especial, is more than R$ 10 above its highest of the three
--   months before, plus the general scheme's index in January and February. A pension lacks parity if its kind
--   says so, or if it began from 2019-11-13
-- spares: a larger share, and any rise when another pensioner of the same deceased has left; a rise to the
--   minimum wage; a benefit with one month of history, which may be a part; military pensions
-- at stake: the rise beyond the index

WITH months AS (
    SELECT month, payslip_id, person_key, coalesce(deceased_key, deceased_link_key, '') AS deceased, status,
        CASE WHEN status = 'pensioner' THEN basic_pay - benefit_cut ELSE special_benefit END AS pay,
        coalesce(pension_share, 1) AS share,
        if(deceased = '', 1, count(*) OVER (PARTITION BY month, deceased)) AS pensioners,
        special_benefit > 0 OR (NOT is_military AND (
            pension_kind ILIKE '%sem paridade%' OR coalesce(deceased_death_date, benefit_start) >= DATE '2019-11-13'
        )) AS is_indexed
    FROM (FROM history UNION ALL BY NAME FROM everyone)
    WHERE (status = 'pensioner' OR special_benefit > 0) AND payslip_type IS DISTINCT FROM 'supplementary'
), raised AS (
    SELECT now.payslip_id, now.pay, max(earlier.pay * now.share / earlier.share) AS highest
    FROM months now JOIN months earlier USING (person_key, deceased, status)
    WHERE now.month = strftime(month_start(), '%Y-%m') AND earlier.month < now.month AND now.is_indexed
    GROUP BY now.payslip_id, now.pay, now.pensioners
    HAVING count(DISTINCT earlier.month) > 1 AND max(earlier.pensioners) <= now.pensioners
), compared AS (
    SELECT *, round(greatest(
        highest * CASE WHEN month(month_start()) <= 2 THEN 1 + benefit_index / 100 ELSE 1 END, minimum_wage
    ), 2) AS most
    FROM raised JOIN (SELECT payslip_id, benefit_index, minimum_wage FROM audited) USING (payslip_id)
)
SELECT payslip_id, pay - most AS amount_at_stake,
    format(gettext(
        'A benefit that follows the general scheme''s index rose from {} to {}, where that allows {}.'
    ), money(highest), money(pay), money(most)) AS reason
FROM compared
WHERE round(pay - most, 2) > 10
