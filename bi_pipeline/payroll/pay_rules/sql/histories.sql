-- Each item beside what the person got in the last three payrolls.
CREATE OR REPLACE TEMP TABLE histories AS
SELECT person, rubric, list(amount) AS earlier, max(level) FILTER (age = 1) AS previous,
    max(level) FILTER (age = 2) AS second, max(level) FILTER (age = 3) AS third,
    min(profile) FILTER (age = 1) AS previous_profile
FROM items WHERE age > 0 AND person IS NOT NULL
GROUP BY ALL HAVING count(*) FILTER (age = 1) <= 2;  -- More is a placeholder that many share, not a person.

CREATE OR REPLACE TEMP TABLE earlier_levels AS SELECT DISTINCT rubric, level FROM recurring WHERE age > 0;

-- `steady` items were the same in the last two payrolls, or there is only one to go by.
CREATE OR REPLACE TEMP TABLE changes AS
WITH depths AS (SELECT rubric, max(age) AS depth FROM recurring GROUP BY ALL),
-- Where nobody is named, a new amount succeeds the nearest lower one that its post and grade has lost.
lost AS (
    SELECT rubric, profile, level FROM recurring JOIN depths USING (rubric) WHERE person IS NULL
    GROUP BY rubric, profile, level, depth
    HAVING count(*) FILTER (age = 0) < count(*) FILTER (age = 1) AND (depth = 1 OR bool_or(age = 2))
),
unnamed AS (
    SELECT i.*, if(e.level IS NULL, lost.level, i.level) AS previous, true AS steady, e.level IS NOT NULL AS as_before
    FROM (FROM recurring WHERE age = 0 AND person IS NULL) i
    LEFT JOIN earlier_levels e USING (rubric, level)
    ASOF LEFT JOIN lost ON lost.rubric = i.rubric AND lost.profile = i.profile AND lost.level < i.level
),
named AS (
    SELECT i.*, previous, depth = 1 OR coalesce(previous = second, false) AS steady,
        among(amount, earlier) AS as_before
    FROM recurring i JOIN histories USING (person, rubric) JOIN depths USING (rubric)
    WHERE age = 0 AND profile = previous_profile
)
-- A group's error would hide among the unnamed of its own post, since no ratio shows it to be one error.
SELECT *, if(person IS NULL, 0, hash(category, post)) AS peers, growth(level, previous) AS rise
FROM (FROM named UNION ALL FROM unnamed) JOIN (SELECT profile, agency, category, post FROM profiles) USING (profile)
WHERE previous IS NOT NULL;
