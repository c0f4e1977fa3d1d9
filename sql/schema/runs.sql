-- How each plan came about.
CREATE TABLE runs (
    started_at TIMESTAMP, -- When the run started, in UTC.
    published_at TIMESTAMP, -- When it was published, in UTC.
    trigger VARCHAR, -- What set it off: command, schedule, sensor, backfill, ui or replay.
    version VARCHAR, -- The version of crudeplan.
    as_of DATE, -- The date as of which it was planned.
    dagster_run_id VARCHAR, -- Dagster's run. A base plan and the scenarios rerun with it share one.
    previous_run_id VARCHAR, -- The plan that this one stayed near and was compared with.
    inputs_hash VARCHAR, -- SHA-256 over all input files. Plans that share it can be compared.
    input_files VARCHAR, -- A JSON object: each input file with its SHA-256.
    settings VARCHAR -- The settings in force, as JSON, less the webhook's address.
);
