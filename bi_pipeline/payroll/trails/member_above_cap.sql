-- title: A judge's or prosecutor's extras above their cap
-- legal basis: STF, Temas 966, 976 (thesis of 2026-03-25)
-- confirmed: no
-- severity: medium
-- needs: subsidio, indemnity | seniority_parcel
-- law: member_seniority_cap, member_indemnity_cap
-- flags: From 2026-04, the seniority parcel (PVTAC) or the indemnities exceed their share of the subsídio
-- spares: a parcel within its cap, though it passes the ceiling; meal, transport and pre-school allowances;
--   arrears, where the source dates them; a cent of rounding; supplementary payslips
-- at stake: the excess

WITH capped AS (
    SELECT payslip_id, subsidio, unnest([
        {'name': gettext('seniority parcel'), 'paid': seniority_parcel, 'share': member_seniority_cap},
        {'name': gettext('indemnities'), 'paid': indemnity, 'share': member_indemnity_cap}
    ], recursive := true)
    FROM audited
    WHERE bond = 'member' AND subsidio > 0 AND payslip_type IS DISTINCT FROM 'supplementary'
), compared AS (
    SELECT *, round(subsidio * share * 0.01, 2) AS cap FROM capped
)
SELECT payslip_id, paid - cap AS amount_at_stake,
    format(gettext(
        '{} is paid as {}, above the cap of {}, which is {}% of the subsídio.'
    ), money(paid), name, money(cap), quantity(share)) AS reason
FROM compared
WHERE paid > cap + 0.01
