"""The search for whole voyages: first plans, improvement and proof."""
