"""The reports: self-contained HTML pages, Excel workbooks, and previews for Dagster."""
