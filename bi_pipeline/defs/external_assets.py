"""The assets with no function of their own: the home's inputs, and the tables that both branches share."""

from collections.abc import Callable

import dagster as dg

from bi_pipeline.files import digest
from bi_pipeline.flow.configuration import Configuration
from bi_pipeline.flow.plan import Plan
from bi_pipeline.month import Month
from bi_pipeline.warehouse.tables.inputs import PROVENANCE, REJECTED_ROWS

PAYROLL_INBOX, REVENUE_INBOX = (
    dg.AssetSpec(
        ["inbox", branch],
        description=f"The {branch} files in the home's `inbox/{branch}/`, as they were exported.",
        group_name=branch,
        kinds={"file"},
    )
    for branch in ("payroll", "revenue")
)
REGISTRIES = dg.AssetSpec(
    ["inbox", "registries"],
    description="Outside lists of people, and the watch list of rubrics, in the home's `inbox/registries/`.",
    group_name="registries",
    kinds={"file"},
)
LAW = dg.AssetSpec(
    "law",
    description="The legal amounts and tax tables in force: built in, or from the home's `law/`.",
    group_name="filter",
    kinds={"file"},
)
DECISIONS = dg.AssetSpec(
    "decisions",
    description="Auditors' decisions and repayments up to the month, from the log in the home's `cases/`.",
    group_name="audit",
    kinds={"file"},
)

SOURCES = {"payroll": (PAYROLL_INBOX, REGISTRIES, LAW, DECISIONS), "revenue": (REVENUE_INBOX,)}
SHARED_TABLES = (REJECTED_ROWS, PROVENANCE)


def source_versions(configuration: Configuration, plan: Plan) -> dict[dg.AssetKey, Callable[[Month], str]]:
    """How to compute a month's data version, for each source of a branch."""
    if plan.branch.name == "revenue":
        return {REVENUE_INBOX.key: plan.inbox_version}
    return {
        PAYROLL_INBOX.key: plan.inbox_version,
        REGISTRIES.key: lambda month: digest(configuration.registries.versions(month)),
        LAW.key: lambda month: digest(configuration.audit.monthly_settings(month)),
        DECISIONS.key: configuration.decisions.digest_until,
    }
