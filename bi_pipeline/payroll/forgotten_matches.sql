-- The identities that bear a mark of the register, with their pseudonyms. An id that the person did not have
-- when they were forgotten gets a pseudonym of its own, so that their posts stay apart.
WITH register AS (
    SELECT unnest(?::STRUCT(mark VARCHAR, new_key VARCHAR, new_id VARCHAR)[], recursive := true)
), marked AS (
    SELECT *, unnest([post_mark, name_mark, key_mark]) AS mark FROM ({marked})
)
SELECT agency, person_id, person_key, name, min(new_key) AS new_key,
    CASE WHEN person_id <> '' THEN coalesce(min(new_id), min(new_key || '-' || left(post_mark, 6))) ELSE person_id END
        AS new_id
FROM marked JOIN register USING (mark)
GROUP BY agency, person_id, person_key, name
