-- What each refinery runs and makes.
CREATE TABLE product_mix (
    refinery VARCHAR, -- The refinery.
    grade VARCHAR, -- The crude.
    month DATE, -- The month. Null in an annual plan.
    crude_kt DOUBLE, -- Crude run, in thousands of tonnes.
    product_kt DOUBLE, -- Crude times yield, in thousands of tonnes.
    product_bbl DOUBLE, -- That product, in barrels.
    margin DOUBLE, -- Margin earned on it, before freight.
    family VARCHAR, -- The crude's family, if it has one.
    crude_bbl DOUBLE -- Crude run, in barrels.
);
