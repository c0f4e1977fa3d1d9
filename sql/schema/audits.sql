-- People's own plans from the case's audits folder, checked and priced beside the base plan.
CREATE TABLE audits (
    file VARCHAR, -- The file that holds the plan.
    flows_given BOOLEAN, -- False where it gave only voyages, and the best inland flows were taken.
    objective DOUBLE, -- What it earns: margin less sea freight, inland freight and premiums.
    left_on_table DOUBLE, -- The base plan's objective less this. A breach can make it negative.
    margin DOUBLE, -- Its refining margin before freight.
    sea_freight DOUBLE, -- Its sea freight.
    inland_freight DOUBLE, -- Its inland tariffs.
    premiums DOUBLE, -- Its premiums.
    breach_count BIGINT, -- How many rules and limits it breaks.
    breaches VARCHAR -- Those, one to a line. Null if there are none.
);
