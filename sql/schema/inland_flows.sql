-- What moves by pipeline, railway or any other inland mode.
CREATE TABLE inland_flows (
    origin VARCHAR, -- Where the crude leaves.
    destination VARCHAR, -- Where it arrives.
    mode VARCHAR, -- How it moves.
    line VARCHAR, -- The line whose capacity it uses, if any.
    grade VARCHAR, -- The crude.
    month DATE, -- The month. Null in an annual plan.
    flow_kt DOUBLE, -- Thousands of tonnes.
    cost DOUBLE, -- The tariff on this flow.
    premium DOUBLE -- Premium on this flow, where it leaves a source.
);
