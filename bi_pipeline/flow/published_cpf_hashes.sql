-- The CPF hashes that were published from one file, given its name and its SHA-256.
-- A name's hash looks the same, but does not depend on the key.
SELECT DISTINCT person_key
FROM payslips SEMI JOIN (FROM payroll_files WHERE file = $1 AND sha256 = $2) USING (month, file)
WHERE regexp_full_match(person_key, '[0-9a-f]{{16}}')
    AND person_key IS DISTINCT FROM
        left(md5(lower(agency) || '|' || regexp_replace(lower(strip_accents(name)), '\s+', ' ', 'g')), 16)
