"""What the numbers say, in plain sentences."""

import math
from dataclasses import dataclass

import pandas as pd

from ..store.published import Published
from .language import Language
from .outlook import WATCHED_CHANCE, WATCHED_RISE, Row

VERDICTS = {"beats naive": "beats", "could be luck": "luck", "no better than naive": "worse", "not tested": "untested"}
_COUNTED_FAULTS = ("gaps", "slips", "zeros", "repeats", "closed")


@dataclass(frozen=True)
class Notice:
    """Something wrong with the data as a whole."""

    title: str
    lines: list[str]


def headline(outlook: pd.DataFrame, words: Language) -> str:
    watched, total = int(outlook["watched"].sum()), words.number(len(outlook))
    if watched and len(outlook) == 1:
        return words.say("top.watched_alone")
    return words.say("top.watched" if watched else "top.calm", watched, total=total)


def lead(rows: list[Row], words: Language) -> str:
    sentence = words.say(f"top.lead_{rows[0]['direction']}", **_figures(rows[0], words))
    return words.say("top.first", sentence=sentence) if len(rows) > 1 else sentence


def ranking_rule(threshold: float, words: Language) -> str:
    rise, chance = words.threshold(WATCHED_RISE * threshold), words.threshold(WATCHED_CHANCE)
    return words.say("top.rule", rise=rise, chance=chance, threshold=words.threshold(threshold))


def forecast_sentence(row: Row, level: int, words: Language) -> str:
    figures = _figures(row, words)
    low, high = (words.number(row[f"{side}_{level}"], row["decimals"]) for side in ("lo", "hi"))
    sentences = [words.say(f"forecast.{row['direction']}", **figures)]
    if math.isfinite(row[f"hi_{level}"]):
        sentences.append(words.say("forecast.range", level=level, low=low, high=high))
    if math.isfinite(row["spike_chance"]):
        sentences.append(words.say("forecast.spike", **figures))
    return " ".join(sentences)


def record_sentence(row: Row, words: Language) -> str:
    """Has it beaten "the same as today"?"""
    verdict = VERDICTS[row["verdict"]]
    errors = {name: words.number(row[name], row["decimals"]) for name in ("mae", "naive_mae")}
    sentence = words.say(f"record.{verdict}", gain=words.percent(row["skill"]), **errors)
    return f"{sentence} {words.say('record.naive')}" if row["model"] == "naive" else sentence


def month_sentence(row: Row, words: Language) -> str:
    if math.isnan(row["month_mean"]):
        return ""
    month, mean = words.month(row["month"]), words.number(row["month_mean"], row["decimals"])
    complete = row["days_forecast"] + row["days_beyond"] == 0
    sentences = [words.say("month.complete" if complete else "month.expected", month=month, mean=mean)]
    if math.isfinite(row["month_change"]):
        change, before = round(row["month_change"], 3), words.month(_month_before(row))
        way = "up" if change > 0 else "down" if change < 0 else "level"
        sentences.append(words.say(f"month.{way}", change=words.percent(abs(row["month_change"])), before=before))
    if not complete:
        sentences.append(words.say("month.days", known=int(row["days_known"]), forecast=int(row["days_forecast"])))
    if row["days_beyond"]:
        sentences.append(words.say("month.beyond", int(row["days_beyond"])))
    return " ".join(sentences)


def month_change(row: Row, words: Language) -> str:
    """In short: +3.2% on Jan."""
    if not math.isfinite(row["month_change"]):
        return ""
    change, before = words.percent(row["month_change"], signed=True), words.month(_month_before(row), short=True)
    return words.say("list.month_change", change=change, before=before)


def quality_notes(published: Published, words: Language) -> dict[str, list[str]]:
    """What cleaning found in each series, also in those that it left out."""
    summary = published.results.summary
    drifted = set(summary.loc[summary["drifted"], "unique_id"])
    notes = {}
    for row in published.quality.to_dict("records"):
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


def notices(published: Published, words: Language) -> list[Notice]:
    def since(names: pd.Series, days: pd.Series) -> list[str]:
        return [words.say("notices.since", name=n, last=words.date(d)) for n, d in zip(names, days, strict=True)]

    alerts, left_out = published.alerts, published.quality[published.quality["left_out"]]
    stale = alerts[(alerts["kind"] == "stale") & ~alerts["unique_id"].isin(left_out["unique_id"])]
    found = {
        "source": list(alerts.loc[alerts["kind"] == "source", "message"]),
        "stale": since(stale["unique_id"], stale["ds"]),
        "left_out": since(left_out["unique_id"], left_out["last_ds"]),
    }
    return [Notice(words.say(f"notices.{kind}", len(lines)), lines) for kind, lines in found.items() if lines]


def _month_before(row: Row) -> pd.Timestamp:
    return row["month"] - pd.Timedelta(days=1)


def _figures(row: Row, words: Language) -> Row:
    move = abs(row["yhat"] - row["last_y"])
    has_share = math.isfinite(row["change"])
    return {
        "name": row["unique_id"],
        "last": words.number(row["last_y"], row["decimals"]),
        "forecast": words.number(row["yhat"], row["decimals"]),
        "change": words.percent(abs(row["change"])) if has_share else words.number(move, row["decimals"]),
        "date": words.date(row["ds"]),
        "chance": words.chance(row["spike_chance"]),
        "threshold": words.threshold(row["spike_threshold"]),
    }
