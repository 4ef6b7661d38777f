"""Planting errors in a month. Where they go depends on the items' classes, never on the learned rules."""

from typing import NamedTuple

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from bi_pipeline.payroll.audit.facts import REGULAR_CLASSES

PLANTED_CLASSES = (*REGULAR_CLASSES, "abono", "meal")
TAX_RATE = 0.275
GROUP = 20
# Each kind's errors for every 4,000 payslips, and in any larger month.
COUNTS = {
    "Raised by 3 to 40%": 30,
    "Paid to someone not entitled": 10,
    "A slipped digit": 10,
    "A raise applied twice": 10,
    "Another step's amount": 5,
    "Any earning raised, overtime and one-offs too": 5,
}
SHARED = "One error shared by twenty"
# These two are shown, and left out of the totals: often nothing in the file could tell them from lawful pay.
HARDER = list(COUNTS)[-2:]
KINDS = [*list(COUNTS)[:-2], SHARED, *HARDER]


class Payroll(NamedTuple):
    payslips: pa.Table
    items: pa.Table

    @classmethod
    def read(cls, folder):
        return cls(*(pq.read_table(folder / f"{name}.parquet") for name in ("payslips", "payslip_items")))

    def none(self):
        return Payroll(*(table.slice(0, 0) for table in self))

    def sql(self, query, **frames):
        with duckdb.connect(config={"threads": 1}) as db:
            for name, rows in (self._asdict() | frames).items():
                db.register(name, rows)
            return db.sql(query).to_arrow_table()


def last_raise(payrolls):
    """The last rise of 2 to 15% in the commonest basic pay; 5% where the months show none."""
    query = "SELECT mode(amount)::DOUBLE FROM items WHERE class IN ('basic_pay', 'subsidio') AND amount > 0"
    usual = np.array([payroll.sql(query)[0][0].as_py() for payroll in payrolls], float)
    rises = usual[1:] / usual[:-1] - 1
    return next((rise for rise in rises[::-1] if 0.02 <= rise <= 0.15), 0.05)


def plant(payroll, rise, random):
    """The month with its errors, and a row for each. A payslip gets one at most, and its tax follows."""
    normal = "(FROM payslips WHERE payslip_type IS DISTINCT FROM 'supplementary' AND gross > 0)"
    slips = payroll.sql(f"SELECT payslip_id, agency, category FROM {normal} ORDER BY 1").to_pandas()
    earnings = payroll.sql(f"""
        SELECT payslip_id, agency, category, coalesce(post, category) AS post, rubric, class,
            sum(amount)::DOUBLE AS amount
        FROM items JOIN {normal} USING (payslip_id) WHERE kind = 'income'
        GROUP BY ALL HAVING sum(amount) > 0 ORDER BY payslip_id, rubric
    """).to_pandas()
    errors = _Planter(slips, earnings, random).errors(rise)
    changed = payroll.sql(
        f"""
        SELECT *, if(payslip_id IN (SELECT payslip_id FROM items WHERE class = 'irrf'),
            greatest({TAX_RATE} * added, 0), 0)::DECIMAL(18,2) AS tax
        FROM (SELECT * REPLACE (added::DECIMAL(18,2) AS added) FROM errors)""",
        errors=errors,
    )
    payslips = """
        SELECT p.* REPLACE (gross + coalesce(added, 0) AS gross, deductions + coalesce(tax, 0) AS deductions,
            net + coalesce(added - tax, 0) AS net)
        FROM payslips p LEFT JOIN changed USING (payslip_id)"""
    items = """
        SELECT month, payslip_id, rubric, kind, class, earned_month, amount
        FROM items ANTI JOIN changed USING (payslip_id, rubric)
        WHERE class <> 'irrf' OR payslip_id NOT IN (SELECT payslip_id FROM changed)
        UNION ALL BY NAME
        SELECT month, payslip_id, min(i.rubric) AS rubric, 'deduction' AS kind, 'irrf' AS class,
            sum(i.amount) + tax AS amount
        FROM items i JOIN changed USING (payslip_id) WHERE i.class = 'irrf' GROUP BY month, payslip_id, tax
        UNION ALL BY NAME
        SELECT month, payslip_id, rubric, 'income' AS kind, class, amount::DECIMAL(18,2) + added AS amount
        FROM changed JOIN payslips USING (payslip_id)"""
    return Payroll(*(payroll.sql(query, changed=changed) for query in (payslips, items))), errors


class _Planter:
    def __init__(self, slips, earnings, random):
        self.slips, self.earnings, self.random = slips, earnings, random
        self.regular = earnings[earnings["class"].isin(PLANTED_CLASSES)]
        self.rows = {}

    def errors(self, rise):
        self.share_an_error()
        uniform = self.random.uniform
        raised, not_entitled, slipped, twice, other_step, anywhere = (
            (kind, round(count * np.clip(len(self.slips) / 4000, 0.3, 1))) for kind, count in COUNTS.items()
        )
        self.change(*raised, self.regular, lambda item: item.amount * uniform(1.03, 1.4))
        self.pay_the_unentitled(*not_entitled)
        self.change(*slipped, self.regular, self.slip_a_digit)
        self.change(*twice, self.regular, lambda item: item.amount * (1 + rise))
        self.change(*other_step, self.regular, self.another_step)
        self.change(*anywhere, self.earnings, lambda item: item.amount * uniform(1.03, 1.4))
        return pd.DataFrame(self.rows.values())

    def add(self, kind, payslip, item, before, after):
        self.rows[payslip] = {
            "payslip_id": payslip,
            "kind": kind,
            "rubric": item.rubric,
            "class": item["class"],
            "amount": before,
            "added": round(after - before, 2),
            "size": abs(after / before - 1) if before else np.nan,
        }

    def untouched(self, rows):
        return rows[~rows.payslip_id.isin(list(self.rows))].sample(frac=1, random_state=self.random)

    def change(self, kind, count, items, wrong):
        """Change one item each on `count` payslips. `wrong` gives its new amount, or None to pass it over."""
        target = len(self.rows) + count
        for _, item in self.untouched(items).iterrows():
            if len(self.rows) == target:
                break
            if item.payslip_id not in self.rows and (amount := wrong(item)):
                self.add(kind, item.payslip_id, item, item.amount, amount)

    def share_an_error(self):
        """Twenty holders of one post get one item raised by one factor."""
        groups = [
            rows for _, rows in self.regular.groupby(["agency", "post", "rubric"]) if len(rows) >= 2 * GROUP
        ]
        if groups:
            factor = self.random.uniform(1.03, 1.4)
            self.change(
                SHARED, GROUP, groups[self.random.integers(len(groups))], lambda item: item.amount * factor
            )

    def pay_the_unentitled(self, kind, count):
        """Someone gets another person's item, which nobody in their category has."""
        target, held = (
            len(self.rows) + count,
            set(zip(self.regular.category, self.regular.rubric, strict=True)),
        )
        for slip in self.untouched(self.slips).itertuples():
            if len(self.rows) == target:
                break
            items = self.regular[self.regular.agency == slip.agency]
            if lacked := [
                name for name in sorted(items.rubric.unique()) if (slip.category, name) not in held
            ]:
                item = items[items.rubric.isin(lacked)].sample(random_state=self.random).iloc[0]
                self.add(kind, slip.payslip_id, item, 0.0, item.amount)

    def slip_a_digit(self, item):
        """The decimal mark moves right, or two of the first three digits change places."""
        digits, place = list(str(round(100 * item.amount))), self.random.integers(3)
        if place == 2:
            return 10 * item.amount
        if len(digits) < 5 or digits[place] == digits[place + 1]:
            return None
        digits[place : place + 2] = digits[place + 1], digits[place]
        return int("".join(digits)) / 100

    def another_step(self, item):
        """An amount 3 to 40% higher that at least five others get."""
        same = self.regular[(self.regular.agency == item.agency) & (self.regular.rubric == item.rubric)]
        counts = same.amount[(same.amount / item.amount).between(1.03, 1.4)].value_counts().sort_index()
        return self.random.choice(counts.index[counts >= 5]) if (counts >= 5).any() else None
