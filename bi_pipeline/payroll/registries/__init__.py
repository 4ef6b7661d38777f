"""Outside lists of people and the watch list of rubrics: reading them, and finding the payslips they name."""
