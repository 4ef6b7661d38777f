-- The payslips of a fita espelho, from one row per person.
SELECT
    line AS payslip_number, line, line_count, month, agency, person_id, name, entry_date, dependants,
    coalesce(cpf_hash, agency || '-' || person_id) AS person_key,
    {post} AS post,
    {status} AS status,
    {bond} AS bond,
    {category} AS category,
    (status = 'active')::INTEGER AS posts,
    -- SIAPE writes exclusive dedication, which is 40 hours, as 99 hours.
    weekly_hours = 99 AS exclusive_dedication,
    if(exclusive_dedication, 40, nullif(weekly_hours, 0)) AS weekly_hours,
    -- A pensioner's record holds the dates of the person who died.
    CASE WHEN {deceased} IS NULL THEN birth_date END AS birth_date,
    CASE WHEN {deceased} IS NULL THEN exit_date END AS exit_date,
    CASE WHEN {deceased} IS NULL THEN death_date END AS death_date,
    {gross} AS gross,
    {deductions} AS deductions,
    {stated_net} AS stated_net
FROM {people}
