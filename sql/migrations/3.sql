-- Fills the new columns of plans from format 2, where null would be wrong. The columns exist
-- already. This runs once for schema main and once for history, each as the default schema.

-- Those schedules counted only the runs that they lost.
UPDATE schedule_summary SET margin_effect = -lost_margin;
