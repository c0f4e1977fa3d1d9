-- An empty file becomes a warehouse. Its tables are then made from their declarations.
CREATE SCHEMA history;
CREATE SCHEMA inputs;
CREATE SCHEMA meta;
CREATE TABLE meta.format AS SELECT 1 AS version;
COMMENT ON TABLE meta.format IS 'The format of this file.';
COMMENT ON COLUMN meta.format.version IS 'crudeplan migrates older formats and refuses later ones.';
