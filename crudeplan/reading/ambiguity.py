"""Settles the decimal mark, and the order of day and month, once for a whole file or sheet."""

from dataclasses import dataclass

import polars as pl

from crudeplan.errors import Fault, Place
from crudeplan.reading.names import quoted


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
    readings and nothing to choose by has neither: its whole column gets one fault.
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
