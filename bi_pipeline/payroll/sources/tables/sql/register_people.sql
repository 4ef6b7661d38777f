-- One row per person of a register: the line of the first post, and the facts that add up over posts.
SELECT
    key,
    coalesce(min(line) FILTER (posts > 0), min(line) FILTER (has_post), min(line)) AS line
    {aggregates}
FROM (
    SELECT * REPLACE (if({has_post}, posts, 0) AS posts), {has_post} AS has_post
    FROM {register}
)
GROUP BY key
