# Loads the example. To load your own case, set CRUDEPLAN_CASE, or use `crudeplan serve`.
load_from:
  - python_module:
      module_name: crudeplan.pipelines.definitions
      attribute: defs
      location_name: crudeplan
