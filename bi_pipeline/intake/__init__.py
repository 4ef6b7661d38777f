"""Reads input files as text cells, then as numbers and dates. Payroll and revenue share it."""
