"""Pairs of flights on adjacent levels that come close, and how they move relative to each other.

Crossing time and passings both start here, for traffic samples and for tracks.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np
import pandas as pd

from crmlib.traffic.geodesy import EARTH_RADIUS_NM, Floats, between, positions, unit_vectors
from crmlib.traffic.memory import remembered
from crmlib.traffic.neighbours import Indices, Lanes, near_legs, near_segments, near_track_legs
from crmlib.traffic.network import Network
from crmlib.traffic.sample import Traffic, cruising_level

#: Sh: aircraft within this horizontal distance of each other are proximate.
RADIUS_NM = 5.0

#: Tracks at a smaller angle than this, or this near to head-on, count as one track.
SAME_TRACK_DEG = 5.0

#: Times and distances that differ by less than these are equal but for rounding.
SAME_TIME_S = 1e-5
SAME_PLACE_NM = 1e-6


@remembered
def lanes_of(traffic: Traffic) -> Lanes:
    """The sample's legs in searchable order, sorted once for all estimators."""
    return Lanes(traffic.legs)


@remembered
def encounters(traffic: Traffic) -> pd.DataFrame:
    """One row for each two legs, 1000 ft apart, that come within Sh at one time.

    Legs of a sample that share a segment are left out: their order alone tells if they pass.

    lower, upper
        The rows of `traffic.legs`.
    day, angle_deg
        The day of the earlier flight, and the angle between the tracks, from 0 to 180.
    start_s, end_s
        When both legs are being flown.
    ahead_start_nm, ahead_end_nm, right_start_nm, right_end_nm
        Where the upper aircraft then is, from the lower, along and across the line midway
        between their tracks. It moves steadily from the one place to the other.
    close_s, latitude, longitude
        How long they are within Sh, and where.
    """
    nobody = np.empty(0, dtype=np.intp)
    batches = [_measure(traffic, *pair) for pair in chain([(nobody, nobody)], _candidates(traffic))]
    return pd.concat(batches, ignore_index=True)


def on_one_track(angle_deg: Floats) -> np.ndarray:
    """Whether tracks at these angles are in the same or the opposite direction, not crossing."""
    return (angle_deg < SAME_TRACK_DEG) | (angle_deg > 180 - SAME_TRACK_DEG)


def _candidates(traffic: Traffic) -> Iterator[tuple[Indices, Indices]]:
    if traffic.kind == "tracks":
        yield from near_track_legs(traffic.legs, RADIUS_NM)
    elif traffic.network is not None and len(traffic.legs):
        network = traffic.network
        if network.direct:
            yield from _off_routes(traffic.legs, network)
        else:
            near = near_segments(network, RADIUS_NM)
            joined = _end_to_end(network, near["one"].to_numpy(), near["other"].to_numpy())
            yield from lanes_of(traffic).meeting(near[~joined])


def _off_routes(legs: pd.DataFrame, network: Network) -> Iterator[tuple[Indices, Indices]]:
    """Where each flight may have segments of its own, legs are searched as those of tracks are."""
    segment, forward = legs["segment"].to_numpy(), legs["forward"].to_numpy()
    placed = legs[["start_s", "end_s"]].assign(level=cruising_level(legs["level"].to_numpy()))
    for axis in ("lat", "lon"):
        a, b = (network.segments[f"{axis}_{end}"].to_numpy()[segment] for end in "ab")
        placed[f"{axis}_start"], placed[f"{axis}_end"] = np.where(forward, (a, b), (b, a))
    for lower, upper in near_legs(placed, RADIUS_NM):
        one, other = np.sort([segment[lower], segment[upper]], axis=0)
        apart = (one != other) & ~_end_to_end(network, one, other)
        yield lower[apart], upper[apart]


def _end_to_end(network: Network, one: Indices, other: Indices) -> np.ndarray:
    """Segments of which one carries straight on from the other: no crossing, and none abeam."""
    a, b = network.ends
    angle_deg, pole = _midline(_pole(a[one], b[one]), _pole(a[other], b[other]))
    reach = [_ahead_nm(a[one], end, pole) for end in (b[one], a[other], b[other])]
    behind = np.maximum(reach[1], reach[2]) < SAME_PLACE_NM
    beyond = np.minimum(reach[1], reach[2]) > reach[0] - SAME_PLACE_NM
    return on_one_track(angle_deg) & (behind | beyond)


def _measure(traffic: Traffic, lower: Indices, upper: Indices) -> pd.DataFrame:
    flight, day, leg_start_s, leg_end_s = (
        traffic.legs[name].to_numpy() for name in ("flight", "day", "start_s", "end_s")
    )
    start_s = np.maximum(leg_start_s[lower], leg_start_s[upper])
    end_s = np.minimum(leg_end_s[lower], leg_end_s[upper])
    together = (end_s - start_s > SAME_TIME_S) & (flight[lower] != flight[upper])
    lower, upper, start_s, end_s = (each[together] for each in (lower, upper, start_s, end_s))

    own_start, own_end, own_pole = _motion(traffic, lower, start_s, end_s)
    other_start, other_end, other_pole = _motion(traffic, upper, start_s, end_s)
    angle_deg, pole = _midline(own_pole, other_pole)
    ends = ((own_start, other_start), (own_end, other_end))
    ahead = [_ahead_nm(own, other, pole) for own, other in ends]
    right = [dot(own - other, pole) * EARTH_RADIUS_NM for own, other in ends]
    enters, leaves = _within(ahead, right)
    close = leaves > enters
    latitude, longitude = positions(
        between(own_start[close], own_end[close], (enters + leaves)[close] / 2)
    )
    columns = {
        "lower": lower,
        "upper": upper,
        "day": np.minimum(day[lower], day[upper]),
        "angle_deg": angle_deg,
        "start_s": start_s,
        "end_s": end_s,
        "ahead_start_nm": ahead[0],
        "ahead_end_nm": ahead[1],
        "right_start_nm": right[0],
        "right_end_nm": right[1],
        "close_s": (leaves - enters) * (end_s - start_s),
    }
    kept = {name: values[close] for name, values in columns.items()}
    return pd.DataFrame({**kept, "latitude": latitude, "longitude": longitude})


def _motion(
    traffic: Traffic, rows: Indices, start_s: Floats, end_s: Floats
) -> tuple[Floats, Floats, Floats]:
    """Where each aircraft is at two times, and the pole of its track, which is to its left."""

    def column(name: str) -> np.ndarray:
        return traffic.legs[name].to_numpy()[rows]

    if not len(rows):
        return np.empty((0, 3)), np.empty((0, 3)), np.empty((0, 3))
    if traffic.kind == "tracks" or traffic.network is None:
        a, b = (unit_vectors(column(f"lat_{e}"), column(f"lon_{e}")) for e in ("start", "end"))
        pole = pole_of_track(column("lat_start"), column("lon_start"), column("track_deg"))
    else:
        ends = traffic.network.ends
        segment, forward = column("segment"), column("forward").astype(np.intp)
        a, b = ends[1 - forward, segment], ends[forward, segment]
        pole = _pole(a, b)
    leg_start_s = column("start_s")
    duration_s = column("end_s") - leg_start_s
    first, last = (between(a, b, (time - leg_start_s) / duration_s) for time in (start_s, end_s))
    return first, last, pole


def _pole(a: Floats, b: Floats) -> Floats:
    pole = np.cross(a, b)
    return pole / np.sqrt(dot(pole, pole))[:, None]


def pole_of_track(latitude: Floats, longitude: Floats, track_deg: Floats) -> Floats:
    """The pole of the great circle that leaves each position on its track."""
    north, east = unit_vectors(latitude + 90, longitude), unit_vectors(0, longitude + 90)
    track = np.radians(track_deg, dtype=float)[:, None]
    return np.sin(track) * north - np.cos(track) * east


def _midline(own_pole: Floats, other_pole: Floats) -> tuple[Floats, Floats]:
    """The angle between two tracks, and the pole of the line that halves the acute angle."""
    cosine = np.clip(dot(own_pole, other_pole), -1, 1)
    pole = own_pole + np.where(cosine < 0, -1, 1)[:, None] * other_pole
    # Rounded, so that an angle of exactly 5° or 45° falls on one side wherever it is on the globe.
    return np.degrees(np.arccos(cosine)).round(6), pole / np.sqrt(dot(pole, pole))[:, None]


def _ahead_nm(own: Floats, other: Floats, pole: Floats) -> Floats:
    level = dot(own, other) - dot(own, pole) * dot(other, pole)
    return np.arctan2(dot(np.cross(own, other), pole), level) * EARTH_RADIUS_NM


def _within(ahead: list[Floats], right: list[Floats]) -> tuple[Floats, Floats]:
    """The fractions of a straight relative path at which it enters and leaves the circle."""
    x, y, dx, dy = ahead[0], right[0], ahead[1] - ahead[0], right[1] - right[0]
    # A pair that keeps its distance is given a vanishing speed: then it is always in, or never.
    speed_squared = np.maximum(dx**2 + dy**2, 1e-24)
    nearest = -(x * dx + y * dy) / speed_squared
    room = nearest**2 + (RADIUS_NM**2 - x**2 - y**2) / speed_squared
    half = np.sqrt(np.maximum(room, 0))
    return np.clip(nearest - half, 0, 1), np.clip(nearest + half, 0, 1)


def dot(a: Floats, b: Floats) -> Floats:
    """The scalar product of each row of vectors."""
    return np.einsum("ij,ij->i", a, b)
