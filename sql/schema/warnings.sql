-- What looked wrong, but did not stop the plan.
CREATE TABLE warnings (
    message VARCHAR, -- What was noticed.
    input_file VARCHAR, -- The file, if it concerns one.
    input_sheet VARCHAR, -- The sheet, if the file is a workbook.
    input_row BIGINT, -- The row, as the user sees it.
    input_column VARCHAR -- The column.
);
