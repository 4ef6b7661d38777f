-- Each identity with its marks. Spelling and leading zeros, which differ between exports, do not count.
-- Only a key that is a hash marks a person everywhere: a plain id may be someone else's in another agency.
WITH folded AS (
    SELECT *, getvariable('cpf_key') AS secret, nullif(ltrim(person_id, '0'), '') AS id,
        lower(strip_accents(coalesce(agency, ''))) AS folded_agency,
        regexp_replace(lower(strip_accents(trim(name))), '\s+', ' ', 'g') AS folded_name
    FROM {identities}
)
SELECT agency, person_id, person_key, name,
    CASE WHEN regexp_full_match(person_key, '[0-9a-f]{{16}}') THEN sha256(secret || '|key|' || person_key) END
        AS key_mark,
    sha256(secret || '|post|' || folded_agency || '|' || coalesce(id, nullif(person_id, ''), person_key))
        AS post_mark,
    sha256(secret || '|name|' || id || '|' || folded_name) AS name_mark
FROM folded
