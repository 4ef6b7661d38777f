-- The marks of the register, which must stay the same from one release to the next. Spelling and leading zeros,
-- which differ between exports, do not count. Only a hash marks a person everywhere: a plain id may be someone
-- else's in another agency.
CREATE OR REPLACE TEMP MACRO id_mark(agency, id) AS sha256(getvariable('cpf_key') || CASE
    WHEN regexp_full_match(id, '[0-9a-f]{{16}}') THEN '|hash|' || id
    WHEN id <> '' THEN '|id|' || lower(strip_accents(coalesce(agency, ''))) || '|' || ltrim(id, '0')
END);
CREATE OR REPLACE TEMP MACRO name_mark(name, id) AS sha256(
    getvariable('cpf_key') || '|name|' || ltrim(nullif(id, ''), '0') || '|'
        || nullif(regexp_replace(lower(strip_accents(name)), '[^a-z0-9]+', '', 'g'), '')
);
