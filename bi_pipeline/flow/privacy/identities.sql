-- Everyone whom the home knows: who is paid, who left a pension, and who is left only in a decision.
WITH known AS (
    SELECT agency, nullif(person_id, '') AS person_id, person_key, name, link_key FROM {payslips}
    UNION
    SELECT agency, NULL, coalesce(deceased_key, deceased_link_key), NULL, deceased_link_key FROM {payslips}
), decided AS (
    SELECT unnest(?::STRUCT(agency VARCHAR, person_key VARCHAR)[], recursive := true)
)
FROM (
    FROM known
    UNION
    SELECT agency, person_key, person_key, NULL, NULL FROM decided ANTI JOIN known USING (agency, person_key)
)
WHERE person_key IS NOT NULL
