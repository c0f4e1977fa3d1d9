-- The quotes that priced the plan: one row for a direct or inverted rate, two for a cross.
CREATE TABLE exchange_rates_used (
    currency VARCHAR, -- The currency that was converted.
    conversion DOUBLE, -- One unit of it, in the case's currency.
    base VARCHAR, -- The quote's base currency.
    quote VARCHAR, -- The currency in which the base is priced.
    rate DOUBLE, -- 1 base = rate times quote.
    date DATE, -- The quote's date. Null for a standing budget rate.
    input_file VARCHAR, -- The file that holds the quote.
    input_row BIGINT -- Its row in that file.
);
