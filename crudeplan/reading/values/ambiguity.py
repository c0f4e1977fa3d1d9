"""Settles the decimal mark, and the order of day and month, once for a whole file or sheet."""

from dataclasses import dataclass

import polars as pl

from crudeplan.errors import Fault, Place, warning
from crudeplan.reading.names import quoted
from crudeplan.reading.values.dates import DAY_FIRST


@dataclass(frozen=True)
class Question:
    """`stated` is the setting's answer; `usual` is what such a file does if nothing says more."""

    setting: str
    section: str
    stated: str | None
    usual: str | None


def settle(
    question: Question, cells: pl.DataFrame, readings: pl.DataFrame, place: Place
) -> tuple[pl.DataFrame, list[Fault]]:
    """Chooses between the two columns after `text` in `readings`, which has a row for each
    distinct text in `cells`.

    Adds the choice as `reading`, and `objection` where a text has only the other. A text with two
    readings and nothing to choose by is `unsettled`: its whole column gets one fault.
    """
    answers = readings.columns[1:3]
    one, other = (pl.col(answer) for answer in answers)
    in_doubt = (one != other).fill_null(False)
    doubtful = readings.filter(in_doubt)
    telling = {
        answers[0]: readings.filter(one.is_not_null() & other.is_null())["text"],
        answers[1]: readings.filter(other.is_not_null() & one.is_null())["text"],
    }
    answer = _answer(question, {key: len(texts) for key, texts in telling.items()}, doubtful.height)
    if answer is None:
        answer = max(telling, key=lambda key: len(telling[key]))
        reading = pl.when(~in_doubt).then(answer).otherwise(None)
        faults = _asked(question, cells, doubtful, place)
    else:
        reading, faults = pl.col(answer), []
    if answer == question.stated or not len(telling[answer]):
        reason = f'the file is read with {question.setting} = "{answer}"'
    else:
        reason = f"{quoted(telling[answer][0])} in the same file is written the other way"
    objection = pl.when(pl.col(answer).is_null() & pl.coalesce(one, other).is_not_null())
    return readings.with_columns(
        reading=reading, objection=objection.then(pl.lit(reason)), unsettled=in_doubt & bool(faults)
    ), faults


def usual_mark(both: pl.DataFrame, separator: str | None) -> str | None:
    """Where commas separate cells, 1.085 has a decimal point, and 569,700 is too round for a
    fraction. Only 1,085 stays in doubt."""
    if separator != ",":
        return None
    with_comma = both.filter(pl.col(".") != pl.col(","), pl.col("text").str.contains(","))["."]
    return "." if with_comma.is_empty() or with_comma.str.ends_with("0").any() else None


def usual_order(texts: pl.Series) -> str | None:
    """Nobody who writes 01.02.2027, with points, puts the month first."""
    separators = set(texts.str.extract(r"^\d\d?([-/. ]) ?\d").drop_nulls())
    return DAY_FIRST if separators == {"."} else None


def half_converted(readings: pl.DataFrame, place: Place) -> list[Fault]:
    """A spreadsheet that is given dates in the order that it does not expect swaps day and month
    wherever it can, and leaves the others as text."""
    text, one, other = (pl.col(name) for name in readings.columns)
    typed = readings.filter(text.str.contains(r"^\d\d?[-/.]\d\d?[-/.]\d"))
    stored = readings["text"].str.extract(r"^\d{4}-\d\d-(\d\d)").cast(pl.Int64).drop_nulls()
    telling = typed.filter(one.is_null() != other.is_null())
    if stored.is_empty() or (stored > 12).any() or not 0 < telling.height == typed.height:
        return []
    message = (
        f"holds dates such as {quoted(typed['text'][0])} as text, and those with a day up to 12 as "
        "dates: check that the spreadsheet has not swapped their day and month"
    )
    return [warning(message, place)]


def _answer(question: Question, votes: dict[str, int], doubtful: int) -> str | None:
    shown = [answer for answer, count in votes.items() if count]
    if len(shown) == 2:
        return question.stated or max(votes, key=lambda answer: votes[answer])
    if not shown:
        return question.stated or question.usual
    [answer] = shown
    if not doubtful or answer == question.stated:
        return answer
    # One slip, such as 15,00 among 15,000 and 17,000, must not turn the meaning of the others.
    outweighed = question.usual not in (None, answer) and votes[answer] < doubtful
    return None if question.stated or outweighed else answer


def _asked(
    question: Question, cells: pl.DataFrame, doubtful: pl.DataFrame, place: Place
) -> list[Fault]:
    first, second = doubtful.columns[1:3]
    cause, section = "the file does not tell which", question.section
    if question.stated:
        cause = f'other cells contradict the setting "{question.stated}"'
        section = section_for(place.file)
    faults = []
    for column in cells.drop("input_row").columns:
        found = cells.select("input_row", text=column).join(
            doubtful, on="text", maintain_order="left"
        )
        if found.height:
            row = found.row(0, named=True)
            message = (
                f"{quoted(row['text'])} in row {row['input_row']} is ambiguous: it may be "
                f"{row[first]} or {row[second]}, and {cause}; set {question.setting} = "
                f'"{first}" or "{second}" under {section} in settings.toml'
            )
            faults.append(Fault(message, place, column))
    return faults


def section_for(path: str) -> str:
    return f'[reading.files."{path}"]'
