-- Each payslip with its sums by class, its scope, and the totals that several trails use.
WITH summed AS (
    SELECT p.* REPLACE (
            -- Where the source marks its active staff, someone unmarked is not taken for one of them.
            coalesce(status, implied_status, CASE WHEN marks_active THEN 'unknown' END) AS status,
            CASE WHEN implied_bond = 'intern' THEN 'intern' ELSE coalesce(bond, implied_bond) END AS bond
        ),
        {sum_columns},
        gross - coalesce(known_income, 0) AS unknown_income,
        deductions - coalesce(known_deduction, 0) AS unknown_deduction,
        {regular_pay} AS regular_pay,
        coalesce(people.payslips, 1) AS person_payslips,
        coalesce(person, CASE WHEN {is_name_key} THEN link_key END, person_key, payslip_id) AS person,
        coalesce({is_name_key} AND link_key IS NULL, false) AS by_name_alone,
        hides_retirees AND coalesce(meal, 0) <= 0 AND coalesce(indemnity, 0) <= 0 AS may_be_retired,
        left_out, scope, usual_meal, shows_abono, post_kind, second_post_kind, kinship,
        is_military_pension OR bond IS NOT DISTINCT FROM 'military' AS is_military,
        coalesce(pays_inss OR all_pay_inss OR bond IN ('commissioned', 'temporary', 'employee'), false)
            AS general_scheme
    FROM payslips p LEFT JOIN ({sums}) sums USING (payslip_id) LEFT JOIN {people} people USING (payslip_id)
    JOIN {meanings} ON words = {words}
    JOIN {scopes} s ON s.file IS NOT DISTINCT FROM p.file AND s.agency IS NOT DISTINCT FROM p.agency
)
SELECT *, hash(agency, person_id, category, post, status, entry_date, deceased_key, deceased_link_key) AS post_key,
    greatest(CASE WHEN status = 'retired' THEN benefits WHEN status IS DISTINCT FROM 'pensioner' THEN posts END, 1)
        AS ceilings,
    regular_pay + other_agency_pay + least(occasional + back_pay, 0) - greatest(ceiling_cut, 0)
        - greatest(absence, 0) - greatest(benefit_cut, 0)
        -- The abono refunds the pension contribution. Sources with no column for it put it among personal
        -- advantages. Occasional pay may bear more contribution than that refund.
        - CASE
            WHEN NOT shows_abono AND coalesce(status, 'active') = 'active'
                AND pss >= 0 AND (pss <= personal_advantage OR occasional + thirteenth > 0)
            THEN least(pss, greatest(personal_advantage, 0)) ELSE 0
        END AS ceiling_pay
FROM summed
