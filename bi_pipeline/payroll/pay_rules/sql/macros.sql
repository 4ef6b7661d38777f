-- Amounts are in cents. Payroll systems round each part of an item, so two cents apart is the same amount.
CREATE OR REPLACE TEMP MACRO same(a, b) AS abs(a - b) <= 2;
CREATE OR REPLACE TEMP MACRO among(amount, amounts) AS
    coalesce(len(list_filter(amounts, lambda each: same(each, amount))) > 0, false);

-- Whether `part` is `whole` for some days of the month. Days are counted out of 30, or by the calendar.
CREATE OR REPLACE TEMP MACRO days_out_of(part, whole, days) AS
    part > 0 AND part < whole AND abs(part - round(part * days / whole) * whole / days) <= 1.5;
CREATE OR REPLACE TEMP MACRO some_days_of(part, whole) AS
    days_out_of(part, whole, 30) OR days_out_of(part, whole, {days}) OR days_out_of(part, whole, {days_before});

-- Whether the month was split between two steps. Between close ones, any amount would seem so.
CREATE OR REPLACE TEMP MACRO split_month(amount, low, high) AS
    high - low >= 30000
    AND (days_out_of(amount - low, high - low, 30) OR days_out_of(amount - low, high - low, {days}));

-- Whether `total` is `monthly` for up to a year.
CREATE OR REPLACE TEMP MACRO months_of(total, monthly) AS
    round(total / monthly) BETWEEN 1 AND 12 AND abs(total - round(total / monthly) * monthly) <= 6;

CREATE OR REPLACE TEMP MACRO whole_percent_of(part, whole) AS
    same(part, round(100 * part / whole) * whole / 100);

-- Two amounts that rose by the same percentage have the same growth.
CREATE OR REPLACE TEMP MACRO growth(amount, previous) AS round(amount / previous - 1, 4);

-- Whether `amount` is `expected` with the decimal mark moved, or with two digits of its reais swapped.
CREATE OR REPLACE TEMP MACRO reais(cents) AS lpad((cents::BIGINT // 100)::VARCHAR, 12, '0');
CREATE OR REPLACE TEMP MACRO slipped_digit(amount, expected) AS
    abs(amount - 10 * expected) <= 30 OR abs(10 * amount - expected) <= 30
    OR same(amount % 100, expected % 100)
        AND damerau_levenshtein(reais(amount), reais(expected)) = 1 AND levenshtein(reais(amount), reais(expected)) = 2;
