"""Numbers as people type them: the digits, apart from the affix around them."""

import polars as pl

from crudeplan.reading.grid import STORED

_PLAIN = (
    {chr(0xFEE0 + code): chr(code) for code in range(0x21, 0x7F)}  # full-width forms
    | {chr(zero + n): str(n) for zero in (0x660, 0x6F0, 0x966, 0x9E6) for n in range(10)}
    | dict.fromkeys("\xa0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2212", "-")
    | dict.fromkeys("\u200b\u200e\u200f\u202a\u202c" + STORED, "")
    | {"\u2019": "'"}
)
_PARTS = (
    r"^(?<before>[^0-9]*?)(?<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?)"
    r"(?:[eE](?<exponent>[+-]?[0-9]{1,3}))?(?<after>[^0-9]*)$"
)


def _grammar(decimal: str, group: str) -> str:
    """Digits in one run, in threes, or in lakhs and crores; then perhaps a fraction."""
    threes = "|".join(f"[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+" for mark in (group, " ", "'"))
    lakhs = f"[1-9][0-9]?(?:[{group}][0-9]{{2}})+[{group}][0-9]{{3}}"
    return f"^(?:[0-9]*|{threes}|{lakhs})(?:[{decimal}][0-9]+)?$"


def dissect(texts: pl.Series) -> pl.DataFrame:
    """For each text: its `exponent`, its `affix` (the rest, with # for the digits), and in
    columns "." and "," its plain digits under that decimal mark, or null if it has none."""
    text, digits = pl.col("text"), pl.col("digits")
    stored = text.str.starts_with(STORED)
    # The stop of "Rs.500" is no decimal point.
    plain = text.str.replace_many(_PLAIN).str.replace(r"([A-Za-z])\.", "${1} ")
    plain = plain.str.replace(" '000", " thousand ", literal=True)

    def under(decimal: str, group: str) -> pl.Expr:
        grouped = digits.str.contains(group, literal=True) & pl.col("exponent").is_not_null()
        bare = digits.str.replace_all(f"[{group} ']", "").str.replace(",", ".", literal=True)
        fits = digits.str.contains(_grammar(decimal, group)) & ~grouped
        return pl.when(stored).then(digits).when(fits).then(bare).alias(decimal)

    return (
        texts.to_frame("text")
        .with_columns(parts=plain.str.extract_groups(_PARTS))
        .unnest("parts")
        .select(
            "text",
            under(".", ","),
            under(",", "."),
            exponent=pl.col("exponent").cast(pl.Int64).fill_null(0),
            affix=pl.concat_str("before", pl.lit("#"), "after"),
        )
    )
