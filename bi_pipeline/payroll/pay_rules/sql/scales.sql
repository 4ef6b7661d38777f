-- Scales: one amount for each cell of a key such as post and grade; failing that, a list of amounts.
CREATE OR REPLACE TEMP MACRO label(columns, name, value) AS if(name IN columns, coalesce(value::VARCHAR, ''), NULL);
CREATE OR REPLACE TEMP TABLE keyed_profiles AS
SELECT profile, key, len(columns) AS width, hash(key, agency, labels) AS cell, labels
FROM (
    SELECT profile, agency, key, columns, {{
        category: label(columns, 'category', category), status: label(columns, 'status', status),
        post: label(columns, 'post', post), grade: label(columns, 'grade', grade),
        function: label(columns, 'function', function), weekly_hours: label(columns, 'weekly_hours', weekly_hours)
    }} AS labels
    FROM profiles, (SELECT unnest(keys) AS columns, generate_subscripts(keys, 1) AS key FROM (SELECT {keys} AS keys))
);

CREATE OR REPLACE TEMP TABLE recurring AS FROM items SEMI JOIN (FROM rubrics WHERE recurs) USING (rubric);

-- A rubric's key is the one under which most amounts can be told from the others of their cell.
CREATE OR REPLACE TEMP TABLE cell_levels AS
WITH counts AS (SELECT rubric, profile, level, count(*) AS paid FROM recurring WHERE age = 0 GROUP BY ALL),
by_key AS MATERIALIZED (
    SELECT rubric, key, width, cell, level, sum(paid)::BIGINT AS paid
    FROM counts JOIN keyed_profiles USING (profile) GROUP BY ALL
),
scores AS (
    SELECT rubric, key, sum(commonest - 1) * (1 - 0.005 * width) AS score
    FROM (SELECT rubric, key, width, cell, max(paid) AS commonest FROM by_key GROUP BY ALL)
    GROUP BY rubric, key, width
)
SELECT rubric, key, cell, level, paid FROM by_key
SEMI JOIN (SELECT rubric, first(key ORDER BY score DESC, key) AS key FROM scores GROUP BY ALL) USING (rubric, key);

CREATE OR REPLACE TEMP TABLE scale_cells AS
SELECT rubric, key, cell, arg_max(level, (paid, level)) AS usual, max(paid) AS paid_usual, sum(paid) AS size
FROM cell_levels GROUP BY ALL;

-- The amounts that several people get, anywhere in the agency.
CREATE OR REPLACE TEMP TABLE common_levels AS
SELECT rubric, level, sum(paid) AS paid FROM cell_levels GROUP BY ALL HAVING sum(paid) >= {min_holders};

CREATE OR REPLACE TEMP VIEW placed AS
SELECT i.*, c.cell, c.usual, c.paid_usual, c.size
FROM recurring i JOIN keyed_profiles k USING (profile) JOIN scale_cells c USING (rubric, key, cell)
WHERE age = 0;

-- A second amount is part of the scale if over a quarter of the cell get it, or, being lower, several do.
INSERT INTO checks BY NAME
SELECT 'scale' AS kind, rubric, cell, slip, amount, usual AS expected,
    level = usual OR paid >= {min_holders} AND (level < usual OR 4 * paid > size) AS holds
FROM placed JOIN cell_levels USING (rubric, cell, level)
WHERE paid_usual >= {min_holders} AND paid_usual >= size / 3;
