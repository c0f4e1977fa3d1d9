-- What differs from the plan that this one replaced, in the months that both cover.
CREATE TABLE plan_changes (
    previous_run_id VARCHAR, -- The plan that was replaced.
    kind VARCHAR, -- objective, voyages, flow or input.
    item VARCHAR, -- The lane and grade, or the input row's key, in words.
    month DATE, -- The month of loading or of the flow. Null in an annual plan.
    old_value DOUBLE, -- The figure before.
    new_value DOUBLE, -- The figure now.
    change DOUBLE, -- new_value - old_value.
    unit VARCHAR, -- voyages, kt or the currency. Null for an input.
    input_table VARCHAR, -- For an input: its table, or settings.
    detail VARCHAR, -- For an input: added, removed, or each cell that changed.
    input_file VARCHAR, -- For an input: its file.
    input_row BIGINT -- For an input: its row.
);
