"""The asset graph, which the command line, the schedules and the sensor all run."""

import dagster as dg

from crudeplan.assets import analysis, inputs, optimisation, publishing, results
from crudeplan.assets.checks import schema_checks, verification

_MODULES = (inputs, optimisation, results, analysis, publishing)


def planning_assets(*prefix: str) -> list[dg.AssetsDefinition]:
    """Every asset and asset check."""
    loaded = dg.load_assets_from_modules(_MODULES, key_prefix=prefix or None)
    assets = [asset for asset in loaded if isinstance(asset, dg.AssetsDefinition)]
    return [*assets, schema_checks(*prefix), verification(*prefix)]


def partitioned_assets(plan: str, partitions: dg.PartitionsDefinition) -> list[dg.AssetsDefinition]:
    """The same steps under one plan's name, since an asset can be partitioned in only one way."""

    def placed(spec: dg.AssetSpec) -> dg.AssetSpec:
        group = f"{plan}_{spec.group_name}"
        return spec.replace_attributes(partitions_def=partitions, group_name=group)

    return [a.map_asset_specs(placed) if a.keys else a for a in planning_assets(plan)]
