"""Simulated monthly returns and deviation reports. The rates are invented."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from crmlib.inputs.period import Period
from crmlib.traffic.geodesy import between, positions
from crmlib.traffic.network import Network

_GROWTH_PER_YEAR = 0.05
#: Reports for each flight.
_RATES = {"LLD": 7e-6, "LLE": 1.8e-5, "LHD": 5e-5}
#: Cause, share and what happened.
_HORIZONTAL = {
    "LLD": [
        ("A", 0.4, "Left the route to avoid weather, with no clearance"),
        ("C", 0.3, "A waypoint was entered wrongly"),
        ("E", 0.3, "Transferred on a route other than the one flown"),
    ],
    "LLE": [
        ("E", 0.7, "A revised estimate was not passed to the next centre"),
        ("B", 0.2, "The estimate given by the crew was wrong"),
        ("D", 0.1, "An estimate was misheard"),
    ],
}
#: Cause, share, what happened, its sizes in feet and its mean duration in seconds.
_HEIGHT = [
    ("E", 0.45, "Transferred at the wrong level, and corrected on contact", (1000, 2000), 8),
    ("A", 0.08, "Levelled off short of the cleared level", (300, 400, 1000), 20),
    ("B", 0.05, "Changed level with no clearance", (2000,), 10),
    ("D", 0.07, "A wrong read-back was not noticed", (1000,), 15),
    ("I", 0.25, "Could not hold the level in turbulence", (300, 400, 500), 25),
    ("J", 0.10, "Followed a resolution advisory", (300, 400, 600), 20),
]
_PLACE = ["Date", "FIR", "Cause Code", "Latitude", "Longitude", "Fix", "Description"]
#: One report of each kind that a scrutiny group rules out.
_RULED_OUT: dict[str, dict[str, Any]] = {
    "LHD": {
        "Cause Code": "D",
        "Deviation (ft)": 1000,
        "Duration (s)": 20,
        "Levels Crossed": 0,
        "Description": "Simulated: seen at a level other than that on the strip",
        "Excluded": "Simulated: the recording shows that this level was cleared",
    },
    "LLD": {
        "Kind": "LLD",
        "Cause Code": "H",
        "Description": "Simulated: left the route to avoid weather",
        "Excluded": "Simulated: the crew followed the contingency procedure",
    },
}


def simulate_reports(
    network: Network, flights: pd.DataFrame, sample: Period, months: Period, seed: int
) -> dict[str, pd.DataFrame]:
    """The tables `monitoring`, `deviation_events` and `height_deviations`, as their files hold.

    `flights` has the `fir` and `route` of each flight of the sample, which set each centre's
    traffic and where its events happen. The events are those that the returns count.
    """
    random = np.random.default_rng([seed, 2])
    centres = {
        str(fir): (len(part) / sample.days, part["route"].value_counts(normalize=True, sort=False))
        for fir, part in flights.groupby("fir", observed=True)
    }
    returns, events, heights, first = [], [], [], next(iter(centres))
    for month in months.months():
        for fir, (per_day, routes) in centres.items():
            flown = round(per_day * month.days * _trend(month, sample) * random.normal(1, 0.01))
            counts = {
                kind: min(random.poisson(rate * flown), flown) for kind, rate in _RATES.items()
            }
            ruled_out = flown > counts["LLD"] and month.last == months.last and fir == first
            returns.append((str(month), fir, flown, counts["LLD"] + ruled_out, counts["LLE"]))
            places = _places(network, routes, month, fir, random)
            for kind in ("LLD", "LLE"):
                events += [next(places) | _event(kind, random) for _ in range(counts[kind])]
            heights += [next(places) | _height(random) for _ in range(counts["LHD"])]
            if ruled_out:
                apart = _places(network, routes, month, fir, np.random.default_rng([seed, 4]))
                events.append(next(apart) | _RULED_OUT["LLD"])
                heights.append(next(apart) | _RULED_OUT["LHD"])
            elif not counts["LHD"]:
                last_day = month.end - timedelta(days=1)
                heights.append({"Date": str(last_day), "FIR": fir, "Cause Code": "NIL"})
    sizes = ["Deviation (ft)", "Duration (s)", "Levels Crossed"]
    height = pd.DataFrame(heights, columns=[*_PLACE[:3], *sizes, *_PLACE[3:], "Excluded"])
    # Each centre takes flights from the one before it, and the first from the second.
    names = [*centres, "Neighbouring centre"]
    senders = dict(zip(centres, [names[1], *names], strict=False))
    height.insert(2, "Transferring FIR", height["FIR"].map(senders)[height["Cause Code"] == "E"])
    if len(centres) > 1:
        height = _with_a_second_report(height)
    event = pd.DataFrame(events, columns=[*_PLACE[:2], "Kind", *_PLACE[2:], "Excluded"])
    return {
        "monitoring": pd.DataFrame(returns, columns=["Month", "FIR", "Flights", "LLD", "LLE"]),
        "deviation_events": event.sort_values("Date", kind="stable"),
        "height_deviations": height.astype(dict.fromkeys(sizes, "Int64")).sort_values(
            "Date", kind="stable"
        ),
    }


def _with_a_second_report(height: pd.DataFrame) -> pd.DataFrame:
    """The centre that erred also reports the last coordination error, and makes it shorter."""
    numbers = [f"LHD-{n:03}" for n in (height["Cause Code"] != "NIL").cumsum()]
    height.insert(0, "Event", pd.Series(numbers).where(height["Cause Code"] != "NIL"))
    height.insert(2, "Reported By", height["FIR"])
    again = height[height["Cause Code"] == "E"][-1:]
    said = {
        "Reported By": again["Transferring FIR"],
        "Duration (s)": (again["Duration (s)"] + 1) // 2,
    }
    return pd.concat([height, again.assign(**said)])


def _trend(month: Period, sample: Period) -> float:
    """Traffic relative to the sample's: steady growth, and a season that peaks in December."""
    season = [1 + 0.04 * np.cos(2 * np.pi * (one.last + 1) / 12) for one in (month, sample)]
    return (1 + _GROWTH_PER_YEAR) ** ((month.last - sample.last) / 12) * season[0] / season[1]


def _places(
    network: Network, routes: pd.Series, month: Period, fir: str, random: np.random.Generator
) -> Iterator[dict[str, Any]]:
    """Days and positions, half of them at an end of a route, where flights are transferred."""
    while True:
        fixes = network.routes[routes.index[random.choice(len(routes), p=routes.to_numpy())]]
        step = random.choice([0, len(fixes) - 1]) if random.random() < 0.5 else None
        step = random.uniform(0, len(fixes) - 1) if step is None else step
        leg = min(int(step), len(fixes) - 2)
        start, end = network.vectors(fixes[leg : leg + 2])
        latitude, longitude = positions(between(start, end, step - leg))
        yield {
            "Date": str(month.start + timedelta(days=int(random.integers(month.days)))),
            "FIR": fir,
            "Latitude": round(float(latitude), 2),
            "Longitude": round(float(longitude), 2),
            "Fix": fixes[round(step)],
        }


def _drawn(choices: list[Any], random: np.random.Generator) -> Any:
    return choices[random.choice(len(choices), p=[choice[1] for choice in choices])]


def _event(kind: str, random: np.random.Generator) -> dict[str, Any]:
    cause, _, words = _drawn(_HORIZONTAL[kind], random)
    return {"Kind": kind, "Cause Code": cause, "Description": f"Simulated: {words.lower()}"}


def _height(random: np.random.Generator) -> dict[str, Any]:
    cause, _, words, sizes_ft, mean_s = _drawn(_HEIGHT, random)
    size_ft = int(random.choice(sizes_ft))
    return {
        "Cause Code": cause,
        "Deviation (ft)": size_ft * int(random.choice([-1, 1])),
        "Duration (s)": int(np.ceil(random.exponential(mean_s))),
        # Only a change of level with no clearance crosses levels that may be occupied.
        "Levels Crossed": size_ft // 1000 - 1 if cause == "B" else 0,
        "Description": f"Simulated: {words.lower()}",
    }
