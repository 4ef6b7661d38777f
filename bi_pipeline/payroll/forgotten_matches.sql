-- The identities in which a forgotten person is the one paid, or the one who left a pension, with the pseudonyms.
-- An id that the person did not have when they were forgotten gets one of its own, so that posts stay apart.
WITH register AS (
    SELECT unnest(?::STRUCT(mark VARCHAR, pseudonym VARCHAR, new_id VARCHAR)[], recursive := true)
), marked AS (
    SELECT *,
        unnest([
            id_mark(agency, person_id), name_mark(name, person_id), id_mark(agency, person_key),
            id_mark(agency, link_key), id_mark(agency, deceased_key), id_mark(agency, deceased_link_key)
        ]) AS mark,
        unnest(['id', 'id', 'key', 'key', 'deceased', 'deceased']) AS kind
    FROM {identities}
)
SELECT {columns},
    min(pseudonym) FILTER (kind <> 'deceased') AS new_key,
    min(pseudonym) FILTER (kind = 'deceased') AS new_deceased_key,
    coalesce(min(new_id) FILTER (kind = 'id'), new_key || '-' || left(id_mark(agency, person_id), 6)) AS new_id
FROM marked JOIN register USING (mark)
GROUP BY {columns}
