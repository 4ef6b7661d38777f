"""The built-in assets."""

import dagster as dg

from bi_pipeline.defs.assets import (
    audit,
    cases,
    filter,
    pay_rules,
    payroll,
    payroll_publication,
    registries,
    revenue,
)
from bi_pipeline.defs.decorator import DECLARATIONS, Declaration
from bi_pipeline.flow.branches import Branch
from bi_pipeline.flow.configuration import Configuration

_MODULES = {
    "payroll": (payroll, registries, pay_rules, filter, audit, cases, payroll_publication),
    "revenue": (revenue,),
}


def declarations(configuration: Configuration, branch: str) -> dict[str, Declaration]:
    """A branch's assets under one home's configuration, by name."""
    values = [value for module in _MODULES[branch] for value in vars(module).values()]
    if branch == "payroll":
        values += map(audit.trail_asset, configuration.audit.trails)
    found = [DECLARATIONS[value] for value in values if isinstance(value, dg.AssetsDefinition)]
    return {each.name: each for each in found if each.enabled(configuration.settings)}


def load_branch(configuration: Configuration, branch: str) -> Branch:
    declared = declarations(configuration, branch)
    return Branch(
        configuration.reader(branch), [each.step(configuration, declared) for each in declared.values()]
    )
