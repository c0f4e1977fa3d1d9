"""The asset graph, which the command line, the schedules and the sensor all run."""

import dagster as dg

from crudeplan.assets import analysis, inputs, optimisation, publishing, results

_MODULES = (inputs, optimisation, results, analysis, publishing)


def planning_assets(key_prefix: str | None = None) -> list[dg.AssetsDefinition]:
    """Every asset and asset check. The service has one copy for each kind of plan."""
    assets = dg.load_assets_from_modules(_MODULES, key_prefix=key_prefix)
    checks = dg.load_asset_checks_from_modules(_MODULES, asset_key_prefix=key_prefix)
    return [*(asset for asset in assets if isinstance(asset, dg.AssetsDefinition)), *checks]
