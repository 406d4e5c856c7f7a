"""Computes the same features in vectorised pandas, and prints JSON: its time, and each feature's sum and count of values.

Usage: features.py folder. The folder has the events as rows.f32 and first-row.u32, and task.json.
"""

import json
import sys
import time
from functools import cache

import numpy as np
import pandas as pd

folder = sys.argv[1]
task = json.load(open(f"{folder}/task.json"))
layout, DAY = task["layout"], 86400
names = ["age", "event", *(f"is {each['property']}" for each in layout["categories"]), *(f"of {each}" for each in layout["measures"])]
events = pd.DataFrame(np.fromfile(f"{folder}/rows.f32", np.float32).reshape(-1, len(names)).astype(np.float64), columns=names)
lengths = np.diff(np.fromfile(f"{folder}/first-row.u32", np.uint32))
players = pd.RangeIndex(len(lengths))
events["player"] = np.repeat(players, lengths)
tenure = pd.Series(np.fromfile(f"{folder}/tenure.f32", np.float32))


@cache
def stream(event, having, measure):
    keep = np.ones(len(events), bool)
    if event is not None:
        keep &= events["event"].values == 1 + layout["events"].index(event)
    if having is not None:
        values = next(each["values"] for each in layout["categories"] if each["property"] == having[0])
        keep &= events[f"is {having[0]}"].values == 1 + values.index(having[1])
    if measure is not None:
        keep &= events[f"of {measure}"].notna().values
    value = 1.0 if measure is None else events[f"of {measure}"].values[keep]
    return pd.DataFrame({"player": events["player"].values[keep], "age": events["age"].values[keep], "value": value})


@cache
def series(source, newest, oldest, kind):
    """The series' rows, and those grouped by player."""
    rows = stream(*source)
    rows = rows[(rows["age"] >= newest * DAY) & (rows["age"] < oldest * DAY)]
    if kind != "EVENTS" and len(rows) > 0:
        player, age = rows["player"].values, rows["age"].values
        is_first, gap = np.diff(player, prepend=-1) != 0, -np.diff(age, prepend=0)
        if kind == "GAPS":
            rows = rows.assign(value=gap)[~is_first]
        else:
            begins = is_first | (np.diff(age // DAY, prepend=0) != 0 if kind == "DAYS" else gap > 1800)
            starts = np.flatnonzero(begins)
            values = np.where(begins, 0, gap) if kind == "SESSION_LENGTHS" else rows["value"].values
            rows = pd.DataFrame({"player": player[starts], "age": age[starts], "value": np.add.reduceat(values, starts)})
    return rows, rows.groupby("player", sort=False)


def feature(event, having, measure, newest, oldest, statistic, **given):
    if statistic == "TENURE":
        return tenure
    kind = given["series"]
    rows, groups = series((event, having and (having["property"], having["value"]), measure), newest, oldest, kind)
    values = groups["value"]
    if statistic in ("COUNT", "SUM"):
        return values.agg(statistic.lower()).reindex(players, fill_value=0)
    if statistic in ("MEAN", "MIN", "MAX", "FIRST", "LAST"):
        return values.agg(statistic.lower()).reindex(players)
    if statistic == "SHARE":
        return values.count().reindex(players, fill_value=0) / series((None, None, None), newest, oldest, "EVENTS")[1].size().reindex(players)
    if statistic == "RECENCY":
        return groups["age"].last().reindex(players, fill_value=oldest * DAY) / 3600
    if statistic == "SPAN":
        return (groups["age"].first() - groups["age"].last()).reindex(players)
    if statistic == "SPREAD":
        return values.std(ddof=0).reindex(players)
    if statistic == "SKEW":
        centred = rows["value"] - values.transform("mean")
        cubes = (centred * centred * centred).groupby(rows["player"], sort=False).mean()
        return (cubes / values.std(ddof=0) ** 3).where(values.min() < values.max()).reindex(players)
    if kind == "DAYS":
        steps = oldest - newest
        weighted = (oldest - 1 - rows["age"] // DAY - (steps - 1) / 2) * rows["value"]
        return weighted.groupby(rows["player"], sort=False).sum().reindex(players, fill_value=0) * 12 / (steps * (steps * steps - 1))
    weighted, steps = (groups.cumcount() - (values.transform("size") - 1) / 2) * rows["value"], values.count()
    return (weighted.groupby(rows["player"], sort=False).sum() * 12 / (steps * (steps * steps - 1))).reindex(players)


start = time.perf_counter()
columns = [feature(**descriptor) for descriptor in task["descriptors"]]
ms = 1000 * (time.perf_counter() - start)
print(json.dumps({"ms": ms, "totals": [[float(column.abs().sum()), int(column.count())] for column in columns]}))
