"""Currency codes and signs."""

import re

#: ISO 4217, with the withdrawn codes that publishers' histories still hold. Where a file does not
#: say that three letters are a currency (in its name, or beside a number), only these count.
CODES = frozenset(
    re.findall(
        r"\w+",
        """
        AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP
        BYN BZD CAD CDF CHF CLP CNH CNY COP CRC CUP CVE CYP CZK DJF DKK DOP DZD EEK EGP ERN ETB EUR
        FJD FKP GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL HRK HTG HUF IDR ILS INR IQD IRR ISK JMD JOD
        JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LTL LVL LYD MAD MDL MGA MKD MMK
        MNT MOP MRU MTL MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN
        PYG QAR ROL RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SIT SKK SLE SOS SRD SSP STN SVC SYP
        SZL THB TJS TMT TND TOP TRL TRY TTD TWD TZS UAH UGX USD UYU UZS VES VND VUV WST XAF XCD XCG
        XDR XOF XPF YER ZAR ZMW ZWG
        """,
    )
)

_DOLLARS = ("USD", "AUD", "CAD", "HKD", "NZD", "SGD", "TWD", "ARS", "CLP", "COP", "MXN")
_RUPEES = ("INR", "LKR", "MUR", "NPR", "PKR")
#: What each sign may stand for, the likeliest first.
_SIGNS: dict[str, tuple[str, ...]] = {
    "US$": ("USD",),
    "A$": ("AUD",),
    "C$": ("CAD",),
    "HK$": ("HKD",),
    "NT$": ("TWD",),
    "NZ$": ("NZD",),
    "R$": ("BRL",),
    "S$": ("SGD",),
    "$": _DOLLARS,
    "₹": ("INR",),
    "RS": _RUPEES,
    "₨": _RUPEES,
    "€": ("EUR",),
    "£": ("GBP", "EGP"),
    "¥": ("JPY", "CNY"),
    "₩": ("KRW",),
    "₽": ("RUB",),
    "₺": ("TRY",),
    "₦": ("NGN",),
    "₱": ("PHP",),
    "฿": ("THB",),
    "₫": ("VND",),
    "₪": ("ILS",),
    "₴": ("UAH",),
    "₸": ("KZT",),
    "元": ("CNY",),
    "円": ("JPY",),
    "RMB": ("CNY",),
    "RM": ("MYR",),
    "RP": ("IDR",),
    "R": ("ZAR",),
    "ZŁ": ("PLN",),
    "KČ": ("CZK",),
    "FT": ("HUF",),
    "LEI": ("RON",),
    "KR": ("SEK", "NOK", "DKK", "ISK"),
}


def meanings(sign: str) -> tuple[str, ...]:
    """The currencies that a sign or code may stand for: none if it is neither."""
    sign = sign.upper().replace(" ", "").removesuffix(".")
    return (sign,) if sign in CODES else _SIGNS.get(sign, ())


def sign_in(text: str) -> str:
    """The first currency sign or code in a number as shown."""
    words = re.findall(r"[A-Z]*\$|[A-Z]{3}|Rs|[^\x00-\x7f]", text)
    return next((word for word in words if meanings(word)), "")
