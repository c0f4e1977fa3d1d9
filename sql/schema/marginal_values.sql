-- What a step more of each limit is worth, in whole ships.
CREATE TABLE marginal_values (
    kind VARCHAR, -- supply, port, hub, line, refinery or fleet.
    name VARCHAR, -- The source, site, line or vessel class.
    grade VARCHAR, -- The grade or family that the limit is on. Null is all crude.
    month DATE, -- The month. Null where the step is on the plan year.
    step DOUBLE, -- How much more. Negative: a minimum is lowered by this much.
    unit VARCHAR, -- kt or voyages.
    objective_change DOUBLE, -- What that adds to the objective.
    method VARCHAR, -- re-solve, or relaxation for an estimate from shadow prices.
    uncertainty DOUBLE, -- The most by which objective_change can be off.
    threshold BOOLEAN -- True where the step is the least that lets in one more whole cargo.
);
