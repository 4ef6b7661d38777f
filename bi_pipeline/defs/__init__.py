"""The Dagster definitions: assets, checks, resources, jobs, the schedule and sensors."""

from bi_pipeline.defs.decorator import monthly_asset
from bi_pipeline.defs.resources import WarehouseResource

__all__ = ["WarehouseResource", "monthly_asset"]
