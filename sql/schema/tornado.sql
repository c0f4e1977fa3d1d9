-- What the objective is most exposed to: each group of inputs moved down and up, and solved again.
CREATE TABLE tornado (
    rank BIGINT, -- 1 is the widest swing.
    driver VARCHAR, -- The inputs that were moved.
    percent DOUBLE, -- How far they were moved each way.
    low_change DOUBLE, -- Change in objective with the inputs lower. Null if there is then no plan.
    high_change DOUBLE, -- Change in objective with the inputs higher. Null if there is then no plan.
    swing DOUBLE, -- The width of the range that those two and no change span.
    low_status VARCHAR, -- Status of the lower solve. Null for an estimate.
    high_status VARCHAR, -- Status of the higher solve. Null for an estimate.
    uncertainty DOUBLE, -- The most by which either change can be off. Null for an estimate.
    method VARCHAR -- re-solve, or an estimate: relaxation or plan repriced.
);
