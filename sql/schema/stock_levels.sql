-- Crude in the tanks at each month's end. Monthly plans only; an empty tank has no row.
CREATE TABLE stock_levels (
    site VARCHAR, -- The site.
    grade VARCHAR, -- The crude.
    month DATE, -- The month.
    closing_kt DOUBLE -- Stock at its end, in thousands of tonnes.
);
