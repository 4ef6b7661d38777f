"""Running trails over chosen payslips. A trail that fails is recorded as broken, and the others still run."""

from dataclasses import dataclass, replace

from bi_pipeline.errors import UserError
from bi_pipeline.language import Language
from bi_pipeline.month import Month
from bi_pipeline.payroll.audit.facts import PAYSLIP_FACTS
from bi_pipeline.payroll.audit.hits import create_hits_table, insert_hits
from bi_pipeline.payroll.audit.macros import define_macros, law_expression
from bi_pipeline.payroll.audit.trail import HISTORY, REGISTRY_PREFIX, Trail
from bi_pipeline.payroll.law.tables import TAXES, Law
from bi_pipeline.step import StepContext, Window
from bi_pipeline.translation import Translator
from bi_pipeline.warehouse.database import Database, literal, read_sql
from bi_pipeline.warehouse.tables.registries import REGISTRY_TABLES


@dataclass(frozen=True)
class Scope:
    """The payslips of one file and agency, which share their fields and their law."""

    number: int
    source: str
    agency: str
    fields: frozenset[str]
    earlier_months: frozenset[str]


@dataclass(frozen=True)
class Status:
    """Whether a trail ran in a scope: `ran`, `not_applicable` or `broken`."""

    trail: str
    scope: int
    status: str
    detail: str = ""


@dataclass(frozen=True)
class AuditResult:
    hits: str
    """The name of a temporary table: payslip_id, trail, amount_at_stake, reason, facts and so on."""
    statuses: list[Status]


@dataclass(frozen=True)
class Audit:
    """Trails, with the law and the language to run them in, and the inputs that running them depends on."""

    trails: tuple[Trail, ...]
    law: Law
    language: Language

    needs = ("payslips", "payslip_facts")

    def only(self, trail: Trail) -> "Audit":
        return replace(self, trails=(trail,))

    @property
    def earlier(self) -> dict[str, Window]:
        return {"payslip_facts": self._window} if any(trail.looks_back for trail in self.trails) else {}

    @property
    def joined_assets(self) -> list[str]:
        return sorted({asset for trail in self.trails for asset in trail.joined_assets})

    @property
    def settings(self) -> object:
        return self.language, self.law.body, {trail.name: trail.version for trail in self.trails}

    def monthly_settings(self, month: Month) -> object:
        return self.law.in_force({name for trail in self.trails for name in trail.law}, month)

    def run(self, context: StepContext, chosen: str) -> AuditResult:
        """Audit the payslips whose ids the query `chosen` gives, with all the others as context."""
        db = context.db
        hits = create_hits_table(db)
        registries = _read_registries(db) if "registry_matches" in self.joined_assets else frozenset()
        scopes = _read_scopes(db, bool(self.earlier), registries)
        statuses = {trail: [self._status(trail, context.month, s) for s in scopes] for trail in self.trails}
        applicable = {
            trail: [scope for scope, each in zip(scopes, found, strict=True) if each.status == "ran"]
            for trail, found in statuses.items()
        }
        # A user's trail is tried even where it does not apply, so that its faults show at once.
        if runnable := [trail for trail in self.trails if applicable[trail] or trail.file]:
            messages = {message for trail in runnable for message in trail.messages}
            define_macros(db, context.month, self.language, messages)
            # Several trails share one copy of the chosen rows; a lone one reads from the file.
            kind = "TABLE" if len(runnable) > 1 else "VIEW"
            db.execute(f"""
                CREATE TEMP {kind} chosen_facts AS SELECT {_fact_columns(*runnable)} FROM payslip_facts
                WHERE payslip_id IN ({chosen})
            """)
            if any("holdings" in trail.tokens for trail in runnable):
                db.execute(
                    f"CREATE OR REPLACE TEMP {kind} holdings AS {read_sql(__file__, 'sql/holdings.sql')}"
                )
            for trail in runnable:
                if fault := self._run_trail(context, trail, applicable[trail], "chosen_facts", hits):
                    statuses[trail] = [Status(trail.name, s.number, "broken", fault) for s in scopes]
            db.execute(f"DROP {kind} chosen_facts")
        return AuditResult(hits, [status for found in statuses.values() for status in found])

    def _window(self, month: Month) -> list[Month]:
        return sorted({earlier for trail in self.trails for earlier in trail.window(month)})

    def _run_trail(
        self, context: StepContext, trail: Trail, scopes: list[Scope], facts: str, hits: str
    ) -> str:
        """Audit the table `facts` into the table `hits`. Returns why the trail is broken, if it is."""
        if trail.fault:
            return f"{trail.file}: {trail.fault}"
        self._define_views(context, trail, scopes, facts)
        try:
            insert_hits(context.db, trail, hits, "audited")
        except UserError as error:
            return f"{trail.file}: {error}"
        return ""

    def _status(self, trail: Trail, month: Month, scope: Scope) -> Status:
        reason = self._why_not_applicable(trail, month, scope)
        return Status(trail.name, scope.number, "not_applicable" if reason else "ran", reason)

    def _why_not_applicable(self, trail: Trail, month: Month, scope: Scope) -> str:
        """Why the trail cannot judge these payslips; empty if it can."""
        _ = Translator(self.language)
        if trail.federal and self.law.body not in (None, "federal"):
            return _("Its law binds only federal bodies.")
        has_history = not scope.earlier_months.isdisjoint(map(str, trail.window(month)))
        missing = trail.missing_fields(scope.fields | {HISTORY} if has_history else scope.fields)
        if missing == [HISTORY]:
            return _("No earlier month to compare with.")
        registries = [field for field in missing if field.startswith(REGISTRY_PREFIX)]
        if fields := ", ".join(field for field in missing if field not in (HISTORY, *registries)):
            return _("The source does not show: {fields}.", fields=fields)
        if names := ", ".join(registries).replace(REGISTRY_PREFIX, ""):
            return _("No registry was added for the month: {names}.", names=names)
        place = (month, scope.agency, scope.source)
        if tables := ", ".join(name for name in trail.law if self.law.has_expired(name, *place)):
            return _("The law's values have expired: {tables}.", tables=tables)
        if tables := ", ".join(name for name in trail.law if self.law.value(name, *place) is None):
            return _("No law value is known for: {tables}.", tables=tables)
        return ""

    def _define_views(self, context: StepContext, trail: Trail, scopes: list[Scope], facts: str) -> None:
        """Define what a trail's SQL may name: `audited` (over `facts`), `everyone`, `history` and the taxes.

        What its header does not declare is dropped, so that it behaves the same alone and beside others.
        """
        statements = [f"DROP MACRO IF EXISTS {tax}_due" for tax in TAXES] + ["DROP VIEW IF EXISTS history"]
        columns = _fact_columns(trail)
        for name in trail.law:
            places = {s.number: (name, context.month, s.agency, s.source) for s in scopes}
            expression = law_expression(
                {scope: (self.law.value(*at), self.law.by_post(*at)) for scope, at in places.items()}
            )
            if name in TAXES:
                statements.append(f"CREATE TEMP MACRO {name}_due(base, scope) AS {expression}")
            else:
                columns += f", {expression} AS {name}"
            presumed = [s for s in scopes if self.law.is_presumed(*places[s.number])]
            columns += f", {_in_scopes(presumed)} AS {name}_presumed"
        for view, rows in {"audited": facts, "everyone": "payslip_facts"}.items():
            if trail.file or view in trail.tokens:
                query = f"SELECT {columns} FROM {rows} WHERE left_out IS NULL AND {_in_scopes(scopes)}"
                statements.append(f"CREATE OR REPLACE TEMP VIEW {view} AS {query}")
        if trail.looks_back:
            months = ", ".join(map(literal, trail.window(context.month))) or "NULL"
            query = f"SELECT {_fact_columns(trail)} FROM earlier_payslip_facts WHERE month IN ({months})"
            statements.append(f"CREATE TEMP VIEW history AS {query}")
        context.db.execute(";".join(statements))


def _fact_columns(*trails: Trail) -> str:
    """Only the columns that the trails mention: on a small month, planning costs more than scanning."""
    if any(trail.file for trail in trails):
        return "*"
    named = {"payslip_id", "scope", "left_out"}.union(*(trail.tokens for trail in trails))
    if any(trail.law for trail in trails):
        named |= {"post", "category", "bond"}
    return ", ".join(name for name in PAYSLIP_FACTS.column_names if name in named)


def _in_scopes(scopes: list[Scope]) -> str:
    return f"scope IN {tuple(scope.number for scope in scopes)}" if scopes else "false"


def _read_registries(db: Database) -> frozenset[str]:
    """The fields that the month's registries give. The filter audits its samples with none."""
    views = (f"CREATE VIEW IF NOT EXISTS {table.name} AS {table.empty_query()}" for table in REGISTRY_TABLES)
    rows = db.execute(
        f"{';'.join(views)}; SELECT registry FROM registry_files WHERE fault IS NULL"
    ).fetchall()
    return frozenset(REGISTRY_PREFIX + name for (name,) in rows)


def _read_scopes(db: Database, looks_back: bool, shared: frozenset[str]) -> list[Scope]:
    """The month's scopes, each with the fields `shared` besides its own."""
    earlier = "earlier_payslip_scopes" if looks_back else "(FROM payslip_scopes LIMIT 0)"
    rows = db.execute(f"""
        SELECT scope, source, agency, fields,
            (SELECT list(e.month) FROM {earlier} e WHERE e.agency IS NOT DISTINCT FROM s.agency)
        FROM payslip_scopes s ORDER BY scope
    """).fetchall()
    return [
        Scope(number, source or "", agency or "", shared.union(fields or ()), frozenset(months or ()))
        for number, source, agency, fields, months in rows
    ]
