-- The base plan and each scenario that was planned with it, side by side.
CREATE TABLE scenario_comparison (
    compared VARCHAR, -- The scenario, or base.
    status VARCHAR, -- optimal, feasible, infeasible, unbounded, invalid, timeout or failed.
    objective DOUBLE, -- Its objective. Null where it has no plan.
    objective_change DOUBLE, -- Its objective less the base's: the sum of the next four.
    margin_effect DOUBLE, -- What more margin adds.
    sea_freight_effect DOUBLE, -- What less sea freight adds.
    inland_freight_effect DOUBLE, -- What less inland freight adds.
    premiums_effect DOUBLE, -- What lower premiums add.
    crude_kt DOUBLE, -- Its crude run, in thousands of tonnes.
    voyages BIGINT, -- Its voyages.
    explanation VARCHAR, -- Why it has no plan, where it has none.
    gap DOUBLE -- Its proven gap. A change within the two plans' gaps may not be real.
);
