-- Each explained payslip's value of one measure, with its group's median, the group's size, and how many
-- of the group lie further from the median on the same side.
WITH own AS (
    SELECT payslip_id, {group} AS members, ({value})::DOUBLE AS value FROM ({explained})
), counted AS (
    SELECT members, value, count(*) AS payslips
    FROM (SELECT {group} AS members, ({value})::DOUBLE AS value FROM {measured})
    WHERE members IN (SELECT members FROM own) AND value IS NOT NULL GROUP BY ALL
), cumulative AS (
    SELECT *, sum(payslips) OVER (PARTITION BY members ORDER BY value) AS up_to,
        sum(payslips) OVER (PARTITION BY members) AS size
    FROM counted
), medians AS (
    SELECT members, min(value) AS median FROM cumulative WHERE 2 * up_to >= size GROUP BY ALL
)
SELECT payslip_id, value, median, size, if(value >= median, size - up_to, up_to - payslips) AS beyond
FROM own JOIN cumulative USING (members, value) JOIN medians USING (members)
