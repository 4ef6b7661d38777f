"""The published filter and two general outlier detectors, each giving its most suspect payslips."""

import numpy as np
from sklearn.ensemble import IsolationForest

from bi_pipeline.payroll.filter.mixtures import fit_mixtures, stored_densities
from bi_pipeline.settings.mixture import MixtureSettings
from bi_pipeline.warehouse.tables.filter import PAYROLL_MIXTURES


def leads(context, count):
    from pyod.models.ecod import ECOD

    features = _features(context)
    scores = {
        "Published filter": _published(context)[features.index].to_numpy(),
        "IsolationForest": -IsolationForest(random_state=0).fit(features).score_samples(features),
        "ECOD": ECOD().fit(features.to_numpy()).decision_scores_,
    }
    return {
        name: set(features.index[np.argsort(-each, kind="stable")[:count]]) for name, each in scores.items()
    }


def _features(context):
    """Each payslip's totals and items, and each item's change since last month, on a log scale."""
    db = context.db
    items = db.sql(f"""
        WITH earlier AS (
            SELECT person_key, rubric, max(amount) AS previous
            FROM earlier_payslip_items JOIN earlier_payslips USING (month, payslip_id)
            WHERE month = '{context.month - 1}' GROUP BY ALL
        )
        SELECT payslip_id, rubric, asinh(sum(amount) / 100) AS amount,
            asinh(sum(amount) / 100) - asinh(max(previous) / 100) AS change
        FROM payslip_items JOIN payslips USING (payslip_id) LEFT JOIN earlier USING (person_key, rubric)
        GROUP BY ALL
    """).df()
    wide = items.pivot(index="payslip_id", columns="rubric")
    wide.columns = [" ".join(column) for column in wide.columns]
    totals = (
        "SELECT payslip_id, asinh(gross / 100) AS gross, asinh(deductions / 100) AS deductions FROM payslips"
    )
    features = db.sql(f"{totals} ORDER BY md5(payslip_id)").df().set_index("payslip_id").join(wide).fillna(0)
    return features.loc[:, features.nunique() > 1]


def _published(context):
    """Each payslip's rank by density within its category: 1 is the least probable."""
    db = context.db
    fitted = fit_mixtures(context, MixtureSettings(), "reais").tables[PAYROLL_MIXTURES]
    db.execute(f"CREATE TABLE payroll_mixtures AS SELECT '{context.month}' AS month, * FROM ({fitted})")
    densities = stored_densities(db, context.month)
    slips = (
        db.sql("SELECT payslip_id, category, gross, deductions FROM payslips").df().set_index("payslip_id")
    )
    for category, rows in slips.groupby("category"):
        slips.loc[rows.index, "density"] = densities[category].log_density(
            rows[["gross", "deductions"]].to_numpy()
        )
    return slips.groupby("category").density.rank(ascending=False, pct=True)
