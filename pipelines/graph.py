"""The asset graph, which the command line, the schedules and the sensor all run.

Dagster gives an asset only one way to be partitioned, so the graph stands twice: under `annual`
and under `monthly`.
"""

from collections.abc import Iterable, Sequence

import dagster as dg

from crudeplan.assets import inputs, optimisation, publishing, results
from crudeplan.assets.analysis import ANSWERS, analysis_assets
from crudeplan.assets.checks import schema_checks, verification
from crudeplan.assets.files import FILES, file_assets
from crudeplan.assets.schedule import schedule_assets


def planning_assets(plan: str, scenarios: Sequence[str] = ()) -> list[dg.AssetsDefinition]:
    """Every asset and asset check of the annual or the monthly plan."""
    modules = (inputs, optimisation, results, publishing)
    loaded = dg.load_assets_from_modules(modules, key_prefix=plan)
    return [
        *(asset for asset in loaded if isinstance(asset, dg.AssetsDefinition)),
        schema_checks(plan),
        verification(plan),
        analysis_assets(plan, scenarios),
        *file_assets(plan),
        *schedule_assets(plan),
    ]


def partitioned_assets(
    plan: str,
    scenarios: Sequence[str],
    partitions: dg.PartitionsDefinition,
    freshness: dg.FreshnessPolicy,
) -> list[dg.AssetsDefinition]:
    """The assets as the service has them. The published plan bears the freshness policy."""

    def placed(spec: dg.AssetSpec) -> dg.AssetSpec:
        if spec.key.path == [plan, "warehouse"]:
            spec = spec.replace_attributes(freshness_policy=freshness)
        group = f"{plan}_{spec.group_name}"
        return spec.replace_attributes(partitions_def=partitions, group_name=group)

    return [a.map_asset_specs(placed) if a.keys else a for a in planning_assets(plan, scenarios)]


def follow_up_keys(plan: str, tables: Iterable[str], *, with_schedule: bool) -> list[dg.AssetKey]:
    """The assets of these analyses, perhaps of the cargo schedule, and of the files."""
    keys = [dg.AssetKey([plan, name]) for name in (*(ANSWERS[table] for table in tables), *FILES)]
    return keys + [key for asset in schedule_assets(plan) for key in asset.keys if with_schedule]
