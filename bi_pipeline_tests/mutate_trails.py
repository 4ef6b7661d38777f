"""Mutation testing of the trails' SQL: `python -m bi_pipeline_tests.mutate_trails [TRAIL...]`.

Makes one small change at a time to each trail, in memory, and prints the changes that no test notices.
Each of these survivors is a missing test, or a change that cannot alter any result.
"""

import re
import sys
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from unittest import mock

import duckdb
import pytest

from bi_pipeline.payroll.audit import engine
from bi_pipeline_tests.payroll.audit import payrolls

TOKEN = re.compile(r"--.*|'(?:[^']|'')*'|[0-9]+\.[0-9]+|\w+|<>|<=|>=|\S")
SWAPS = {"+": "-", "*": "/", ">": ">=", "<": "<=", "=": "<>", "AND": "OR", "greatest": "least", "min": "max"}
SWAPS |= {"arg_min": "arg_max", "bool_and": "bool_or"}
SWAPS |= {new: old for old, new in SWAPS.items()} | {"DESC": "ASC", "abs": ""}
OPENING, CLOSING = {"(", "[", "CASE"}, {")", "]", "END"}
BEFORE_CONDITION = {"WHERE", "HAVING", "QUALIFY", "WHEN", "ON", "AND", "OR"}
BETWEEN_CONDITIONS = BEFORE_CONDITION | {",", "SELECT", "THEN", "AS", "GROUP", "UNION", "LEFT"}


@dataclass(frozen=True)
class Mutant:
    sql: str
    description: str


def mutants(sql):
    """Swapped operators, shifted constants, misspelt codes and dropped conditions."""
    tokens = [token for token in TOKEN.finditer(sql) if not token[0].startswith("--")]
    edits = set()
    for index, token in enumerate(tokens):
        if token[0] in SWAPS:
            edits.add((*token.span(), SWAPS[token[0]]))
        elif token[0][0].isdigit():
            edits.add((*token.span(), str(Decimal(token[0]) + Decimal("0.01" if "." in token[0] else 1))))
        elif re.fullmatch(r"'[a-z]+%?'", token[0]):
            edits.add((*token.span(), "'other'"))
        elif token[0] in ("true", "false"):
            edits.add((*token.span(), f"NOT {token[0]}"))
        if token[0] in ("AND", "OR"):
            neutral = str(token[0] == "AND").lower()
            edits.add((*_condition(tokens[index + 1 :], OPENING, CLOSING), neutral))
            edits.add((*_condition(tokens[index - 1 :: -1], CLOSING, OPENING), neutral))
        elif token[0] in ("WHERE", "HAVING", "QUALIFY"):
            edits.add((*_condition(tokens[index + 1 :], OPENING, CLOSING), "true"))
    for start, end, new in sorted(edits):
        line, column = sql.count("\n", 0, start) + 1, start - sql.rfind("\n", 0, start)
        old = " ".join(sql[start:end].split())
        yield Mutant(sql[:start] + new + sql[end:], f"{line}:{column}: {old} -> {new}")


def _condition(tokens, opening, closing):
    """The span of the condition with which `tokens` begin. They may run backwards."""
    depth, taken = 0, []
    for token in tokens:
        if depth == 0 and token[0] in BETWEEN_CONDITIONS | closing:
            break
        depth += (token[0] in opening) - (token[0] in closing)
        taken += token.span()
    return min(taken), max(taken)


class MutationPlugin:
    """Runs each test once, querying its payrolls with every surviving mutant, then replays it per mutant.

    Loading a payroll costs far more than a trail's query, so a replay gets the recorded hits instead.
    """

    def __init__(self, names):
        self.survivors = {name: list(mutants(payrolls.TRAILS[name].text)) for name in names}
        self.killed = dict.fromkeys(names, 0)
        self.audit, self.insert_hits = payrolls.audit, engine.insert_hits

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item):
        self.audits, self.mutant_hits = [], {}
        with (
            mock.patch.object(payrolls, "audit", self._record_audit),
            mock.patch.object(engine, "insert_hits", self._record_mutants),
        ):
            result = yield
        for (name, mutant), hits in self.mutant_hits.items():
            replayed = [(hits.get(n, found), statuses) for n, (found, statuses) in enumerate(self.audits)]
            if replayed != self.audits and _fails(item, replayed):
                self.survivors[name].remove(mutant)
                self.killed[name] += 1
        return result

    def _record_audit(self, *arguments, **options):
        self.audits.append(self.audit(*arguments, **options))
        return self.audits[-1]

    def _record_mutants(self, db, trail, table, audited):
        for mutant in list(self.survivors.get(trail.name, [])):
            try:
                self.insert_hits(db, replace(trail, text=mutant.sql), table, audited)
            except duckdb.Error:
                self.survivors[trail.name].remove(mutant)  # It is not valid SQL, so it counts neither way.
                continue
            rows = db.execute(f"DELETE FROM {table} RETURNING *").fetchall()
            hits = [payrolls.Hit(*row) for row in sorted((int(row[0]), *row[2:5]) for row in rows)]
            self.mutant_hits.setdefault((trail.name, mutant), {})[len(self.audits)] = hits
        self.insert_hits(db, trail, table, audited)


def _fails(item, audits):
    with mock.patch.object(payrolls, "audit", side_effect=audits):
        try:
            item.runtest()
        except (AssertionError, LookupError, ValueError):
            return True
    return False


def main(names):
    plugin = MutationPlugin(names or sorted(payrolls.TRAILS))
    if status := pytest.main(["-q", str(Path(__file__).parent / "payroll" / "trails")], plugins=[plugin]):
        return status
    for name, survivors in plugin.survivors.items():
        for mutant in survivors:
            print(f"{name}.sql:{mutant.description}")
    print(f"{sum(plugin.killed.values())} killed, {sum(map(len, plugin.survivors.values()))} survived")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
