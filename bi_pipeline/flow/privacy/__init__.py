"""Taking personal data out of a home: whole files and months, or one person."""
