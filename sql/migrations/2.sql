-- Fills the new columns of plans from format 1, where null would be wrong. The columns exist
-- already. This runs once for schema main and once for history, each as the default schema.

-- Those plans had no carrying, shortfall or project costs.
UPDATE plan_summary SET carrying_cost = 0, shortfall_cost = 0, project_cost = 0;
UPDATE audits SET carrying_cost = 0, shortfall_cost = 0, project_cost = 0;
UPDATE shipping_requirements SET carrying_cost = 0;
UPDATE stock_levels SET carrying_cost = 0;
UPDATE scenario_comparison SET carrying_cost = 0, shortfall_cost = 0, project_cost = 0
WHERE objective IS NOT NULL;
UPDATE scenario_comparison
SET carrying_cost_effect = 0, shortfall_cost_effect = 0, project_cost_effect = 0
WHERE objective_change IS NOT NULL;

-- A monthly plan ran to the end of its plan year, and knew no other year's limits.
UPDATE plan_summary AS s
SET last_month = make_date(s.plan_year, (r.settings ->> 'year_starts')::INTEGER, 1) + INTERVAL 11 MONTH
FROM runs AS r
WHERE r.run_id = s.run_id AND s.plan = 'monthly';
UPDATE utilization SET limit_year = plan_year WHERE month IS NULL;
UPDATE marginal_values SET limit_year = plan_year WHERE month IS NULL;

-- A plan was published together with its analyses.
UPDATE runs SET analysed_at = published_at;
