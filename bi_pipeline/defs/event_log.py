"""The event log that a `dagster.yaml` written by version 0.1 names. It is Dagster's default one."""

from pkgutil import resolve_name

EventLog = resolve_name("dagster.core.storage.event_log:SqliteEventLogStorage")
