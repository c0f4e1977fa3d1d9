-- One row for each plan: what it earns, and how sure that is.
CREATE TABLE plan_summary (
    case_name VARCHAR, -- The case's name, from its settings.
    as_of DATE, -- The date as of which rates were chosen.
    status VARCHAR, -- optimal: within the gap asked. feasible: stopped by the time limit.
    objective DOUBLE, -- Margin less sea freight, inland freight and premiums.
    bound DOUBLE, -- No plan can earn more. With a cost of change: none that changes as few voyages.
    gap DOUBLE, -- (bound - objective) / objective.
    currency VARCHAR, -- The currency of every amount in this plan.
    margin DOUBLE, -- Refining margin before freight.
    sea_freight DOUBLE, -- Freight of all voyages, with their extra costs.
    inland_freight DOUBLE, -- Tariffs of all inland flows.
    premiums DOUBLE, -- Price of the crude above what the margins assume.
    crude_kt DOUBLE, -- Crude run, in thousands of tonnes.
    crude_bbl DOUBLE, -- Crude run, in barrels.
    voyages BIGINT, -- Voyages that arrive in the planned periods, liftings included.
    changed_voyages BIGINT, -- Voyages added to or dropped from the plan replaced. Null if none was.
    change_cost DOUBLE, -- What those changes were charged. Not part of the objective.
    solver VARCHAR, -- The solver's name.
    solve_seconds DOUBLE -- How long the optimisation took.
);
