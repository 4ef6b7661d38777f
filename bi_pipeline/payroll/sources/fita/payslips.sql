-- The payslips of a fita espelho, from one row per person.
SELECT
    line AS payslip_number, line, line_count, month, {agency} AS agency, person_id, name, entry_date, dependants,
    coalesce(cpf_hash, agency || '-' || person_id) AS person_key,
    {post} AS post,
    {status} AS status,
    {bond} AS bond,
    {category} AS category,
    (status = 'active')::INTEGER AS posts,
    -- SIAPE writes exclusive dedication, which is 40 hours, as 99 hours.
    weekly_hours = 99 AS exclusive_dedication,
    if(exclusive_dedication, 40, nullif(weekly_hours, 0)) AS weekly_hours,
    {payment} AS payment,
    CASE WHEN trim(grade, '0 ') <> '' THEN replace(grade, ' ', '') END AS grade,
    regexp_replace(coalesce(
        CASE WHEN trim(new_function, '0 ') <> '' AND coalesce(strftime(new_function_exit, '%Y-%m') >= month, true)
            THEN new_function END,
        CASE WHEN trim(function, '0 ') <> '' AND coalesce(strftime(function_exit, '%Y-%m') >= month, true)
            THEN function END
    ), '^([A-Z]+) *0*(\d)', '\1-\2') AS function,
    CASE WHEN status = 'retired' THEN {retirement_kind} END AS retirement_kind,
    CASE WHEN status = 'retired' THEN benefit_start END AS benefit_start,
    -- The record of a pension describes the person who died, not whoever is paid.
    CASE WHEN {deceased} IS NOT NULL THEN person_key END AS deceased_key,
    CASE WHEN {deceased} IS NOT NULL THEN link_key END AS deceased_link_key,
    CASE WHEN {deceased} IS NOT NULL THEN death_date END AS deceased_death_date,
    CASE WHEN {deceased} IS NULL THEN link_key END AS link_key,
    CASE WHEN {deceased} IS NULL THEN cpf_valid END AS cpf_valid,
    CASE WHEN {deceased} IS NULL THEN birth_date END AS birth_date,
    CASE WHEN {deceased} IS NULL THEN exit_date END AS exit_date,
    CASE WHEN {deceased} IS NULL THEN death_date END AS death_date,
    {gross} AS gross,
    {deductions} AS deductions,
    {stated_net} AS stated_net
FROM {people}
