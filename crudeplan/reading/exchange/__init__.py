"""Exchange rates in the layouts that central banks and finance sites publish."""
