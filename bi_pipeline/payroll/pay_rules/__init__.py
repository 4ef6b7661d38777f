"""Learning each payroll's own rules, and finding the amounts that break them."""
