"""The amounts and tax tables that the law sets, by month and by agency."""

from bi_pipeline.payroll.law.loading import load_law
from bi_pipeline.payroll.law.tables import PARAMETERS, Brackets, Law, Value

__all__ = ["PARAMETERS", "Brackets", "Law", "Value", "load_law"]
