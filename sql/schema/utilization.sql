-- How much of each limit the plan uses.
CREATE TABLE utilization (
    kind VARCHAR, -- supply, port, hub, line, refinery, fleet or storage.
    name VARCHAR, -- The source, site, line or vessel class.
    grade VARCHAR, -- The grade or family that the limit is on. Null is all crude.
    month DATE, -- The month. Null where the limit is on the plan year.
    used DOUBLE, -- What the plan and the liftings use together.
    capacity DOUBLE, -- The most allowed. Null where there is only a minimum.
    unit VARCHAR, -- kt or voyages.
    utilization DOUBLE, -- used / capacity, from 0 to 1. A limit that is used up or zero shows 1.
    minimum DOUBLE, -- The least allowed, if any.
    binding VARCHAR -- max or min: at that limit. cargo: less than one whole cargo is left. Else null.
);
