"""What the numbers say, in plain sentences."""

import math
from collections import defaultdict
from datetime import date

import pandas as pd

from ..prices.moves import RUN_UP
from ..store.published import Published
from .language import Language, capitalized
from .outlook import WATCHED_CHANCE, WATCHED_RISE, Row, change_of, main_level, records, with_series

VERDICTS = {"beats naive": "beats", "could be luck": "luck", "no better than naive": "worse", "not tested": "untested"}
_COUNTED_FAULTS = ("gaps", "slips", "zeros", "repeats", "closed")


def headline(outlook: pd.DataFrame, words: Language) -> str:
    watched, total = int(outlook["watched"].sum()), words.number(len(outlook))
    if watched and len(outlook) == 1:
        return words.say("top.watched_alone")
    return words.say("top.watched" if watched else "top.calm", watched, total=total)


def lead(outlook: pd.DataFrame, words: Language) -> str:
    """On the series highest on the list whose latest price is not in doubt."""
    believed = outlook[~outlook["doubted"]]
    if believed.empty:
        return words.say("top.all_doubted")
    row = records(believed.head(1))[0]
    alike = ((outlook["commodity"] == row["commodity"]) & (outlook["place"] == row["place"])).sum() > 1
    name = row["unique_id"] if alike else capitalized(words.named(row["commodity"], row["place"]))
    sentence = words.say(f"top.lead_{row['direction']}", name=name, **_figures(row, words))
    proven = VERDICTS[row["verdict"]] == "beats"
    return sentence if proven else f"{sentence} {words.say('top.unproven')}"


def ranking_rule(threshold: float, words: Language) -> str:
    rise, chance = words.threshold(WATCHED_RISE * threshold), words.threshold(WATCHED_CHANCE)
    return words.say("top.rule", rise=rise, chance=chance, threshold=words.threshold(threshold))


def range_guide(outlook: pd.DataFrame, words: Language) -> str:
    level = main_level(outlook)
    times, of = (level // 10, 10) if level % 10 == 0 else (level, 100)
    return words.say("guide.range", level=level, times=times, of=of)


def forecast_sentence(row: Row, level: int, words: Language) -> str:
    figures = _figures(row, words)
    low, high = (price(row, f"{side}_{level}", words) for side in ("lo", "hi"))
    subject = words.say("forecast.rate" if row["rate"] else "forecast.price")
    sentences = [words.say(f"forecast.{row['direction']}", subject=subject, **figures)]
    if math.isfinite(row[f"hi_{level}"]):
        sentences.append(words.say("forecast.range", level=level, low=low, high=high))
    if math.isfinite(row["spike_chance"]):
        sentences.append(words.say("forecast.spike", **figures))
    if row["doubted"]:
        sentences.append(words.say("forecast.doubted", date=words.date(row["last_ds"])))
    return " ".join(sentences)


def record_sentence(row: Row, words: Language) -> str:
    """Has it beaten "the same as today"?"""
    verdict = VERDICTS[row["verdict"]]
    errors = {n: words.points(row[n]) if row["rate"] else price(row, n, words) for n in ("mae", "naive_mae")}
    if verdict == "worse" and errors["mae"] == errors["naive_mae"]:
        verdict = "same"
    sentence = words.say(f"record.{verdict}", gain=words.percent(row["skill"]), **errors)
    return f"{sentence} {words.say('record.naive')}" if row["model"] == "naive" else sentence


def month_sentence(row: Row, words: Language) -> str:
    if math.isnan(row["month_mean"]):
        return ""
    month, mean = words.month(row["month"]), price(row, "month_mean", words)
    complete = row["days_forecast"] + row["days_beyond"] == 0
    sentences = [words.say("month.complete" if complete else "month.expected", month=month, mean=mean)]
    if math.isfinite(row["month_change"]):
        change, before = round(row["month_change"], 3), words.month(_month_before(row))
        way = "up" if change > 0 else "down" if change < 0 else "level"
        size = words.change(row["month_mean"], row["month_before"], row["rate"], signed=False)
        sentences.append(words.say(f"month.{way}", change=size, before=before))
    if not complete:
        sentences.append(words.say("month.days", known=int(row["days_known"]), forecast=int(row["days_forecast"])))
    if row["days_beyond"]:
        sentences.append(words.say("month.beyond", int(row["days_beyond"])))
    return " ".join(sentences)


def month_change(row: Row, words: Language) -> str:
    """In short: +3.2% on Jan."""
    if not math.isfinite(row["month_change"]):
        return ""
    change = words.change(row["month_mean"], row["month_before"], row["rate"])
    return words.say("list.month_change", change=change, before=words.month(_month_before(row), short=True))


def quality_notes(published: Published, words: Language) -> dict[str, list[str]]:
    """What cleaning found in each series, also in those that it left out."""
    summary = published.summary
    drifted = set(summary.loc[summary["drifted"], "unique_id"])
    notes = {}
    for row in records(published.quality):
        last = words.date(row["last_ds"])
        found = [words.say("quality.left_out", last=last)] if row["left_out"] else []
        if row["behind"] and not row["left_out"]:
            found.append(words.say("quality.behind", row["behind"], last=last))
        found += [words.say(f"quality.{fault}", row[fault]) for fault in _COUNTED_FAULTS if row[fault]]
        if row["stray_dates"]:
            found.append(words.say("quality.stray_dates", dates=row["stray_dates"]))
        if row["unique_id"] in drifted:
            found.append(words.say("quality.drifted"))
        notes[row["unique_id"]] = found
    return notes


def past_sentences(published: Published, outlook: pd.DataFrame, words: Language) -> dict[str, list[str]]:
    """Each series' changes over a week, a month and a year, then those before the coming feast in earlier years."""
    said, run_ups = defaultdict(list), defaultdict(list)
    for row in records(with_series(published.moves, outlook)):
        before = {"before": price(row, "before_y", words), "date": words.date(row["before_ds"], short=True)}
        change = words.change(row["y"], row["before_y"], row["rate"])
        said[row["unique_id"]].append(words.say(f"past.{row['period']}", change=change, **before))
    table = with_series(published.run_ups, outlook)
    columns = (table["unique_id"], table["feast"], table["held"].dt.year, change_of(table), table["rate"])
    for name, feast, year, change, rate in zip(*(column.to_numpy().tolist() for column in columns), strict=True):
        run_ups[name, feast].append(f"{words.moved(change, rate)} ({year})")
    for (name, feast), years in run_ups.items():
        said[name].append(words.say("past.run_up", RUN_UP, feast=words.say(f"feasts.{feast}"), years="; ".join(years)))
    return said


def ceiling_sentences(published: Published, outlook: pd.DataFrame, words: Language) -> dict[str, str]:
    ceilings, said = published.optional("ceilings"), {}
    for row in [] if ceilings is None else records(with_series(ceilings, outlook)):
        parts = []
        if math.isfinite(row["gap"]):
            side = "above" if row["gap"] > 0 else "below" if row["gap"] < 0 else "at"
            gap = {"gap": words.percent(abs(row["gap"])), "ceiling": price(row, "ceiling", words)}
            parts.append(words.say(f"ceilings.{side}", **gap))
        if math.isfinite(row["chance"]):
            parts.append(words.say("ceilings.chance", chance=words.chance(row["chance"]), date=words.date(row["ds"])))
        said[row["unique_id"]] = " ".join(parts)
    return said


def price(row: Row, column: str, words: Language) -> str:
    return words.price(row[column], row["unit"], row["decimals"])


def _month_before(row: Row) -> date:
    return date.fromordinal(row["month"].toordinal() - 1)


def _figures(row: Row, words: Language) -> Row:
    last, threshold = row["last_y"], row["spike_threshold"]
    return {
        "last": price(row, "last_y", words),
        "forecast": price(row, "yhat", words),
        # No share can be taken of zero.
        "change": words.change(row["yhat"], last, row["rate"] or not last, signed=False),
        "date": words.date(row["ds"]),
        "chance": words.chance(row["spike_chance"]),
        "threshold": words.points(threshold * abs(last)) if row["rate"] else words.threshold(threshold),
    }
