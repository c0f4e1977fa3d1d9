-- For each unused lane, the rate at which it would enter the plan.
CREATE TABLE break_even_rates (
    origin VARCHAR, -- Where the lane starts.
    destination VARCHAR, -- Where it ends.
    mode VARCHAR, -- sea, or the inland mode.
    vessel_class VARCHAR, -- For a sea lane, the class of tanker.
    line VARCHAR, -- For an inland lane, its line.
    rate DOUBLE, -- The rate as quoted.
    break_even_rate DOUBLE, -- Below this the lane is used. Null if it is not, even when free.
    currency VARCHAR, -- The currency of both rates, as quoted.
    per VARCHAR, -- The unit of both rates, as quoted.
    method VARCHAR, -- re-solve, or relaxation for an estimate from reduced costs.
    uncertainty DOUBLE, -- The most by which break_even_rate can be off. Null if unknown.
    grade VARCHAR, -- The grade or family that an inland rate is for. Null is all crude.
    valid_from DATE -- The first day of the rate, where it has one.
);
