-- An empty file becomes a warehouse. Its tables are then made from sql/schema and from the
-- declarations of the input tables.
CREATE SCHEMA history;
CREATE SCHEMA inputs;
CREATE SCHEMA meta;
CREATE TABLE meta.format AS SELECT 1 AS version;
COMMENT ON TABLE meta.format IS 'The format of this file.';
COMMENT ON COLUMN meta.format.version IS 'crudeplan migrates older formats and refuses later ones.';
