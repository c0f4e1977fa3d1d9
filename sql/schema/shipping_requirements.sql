-- The voyages to charter.
CREATE TABLE shipping_requirements (
    source VARCHAR, -- Where the tanker loads.
    port VARCHAR, -- Where it discharges.
    vessel_class VARCHAR, -- The class of tanker.
    grade VARCHAR, -- The crude.
    load_month DATE, -- The month of loading. Null in an annual plan.
    arrival_month DATE, -- The month of arrival. Null in an annual plan.
    voyages BIGINT, -- Whole voyages.
    cargo_kt DOUBLE, -- Cargo of all these voyages, in thousands of tonnes.
    cost DOUBLE, -- Freight of all these voyages.
    fixed BOOLEAN, -- True for liftings, which the plan did not choose.
    premium DOUBLE, -- Premium on all this cargo.
    ship_days DOUBLE -- Laden days at sea of all these voyages.
);
