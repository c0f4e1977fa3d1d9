-- Sweeps: each point is a plan solved again with one or two inputs changed.
CREATE TABLE sensitivity (
    sweep VARCHAR, -- The sweep's name.
    x DOUBLE, -- The first input's value, or its change in percent.
    y DOUBLE, -- The second input's. Null in a one-way sweep.
    status VARCHAR, -- optimal, feasible, infeasible, unbounded, invalid, timeout or failed.
    measure VARCHAR, -- objective, gap, crude_kt, product_kt or voyages.
    item VARCHAR, -- The grade or vessel class measured. Null for the whole plan.
    value DOUBLE, -- The measure. Null where the point has no plan.
    x_label VARCHAR, -- What x is, with its unit.
    y_label VARCHAR -- What y is, with its unit.
);
