"""SGP4 element sets, and conversions to and from circular orbits of the secular J2 model.

The two theories mean different things by the same numbers. A set holds Kozai's mean motion, and
SGP4 adds terms in J2² and J4 that change the node's rate by up to 0.7%. So a conversion does not
copy the size of an orbit. It solves for the orbit that has the same rates in the other theory.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from sgp4.api import SGP4_ERRORS, WGS72, Satrec

from recon.orbits.bodies import DAY_S, EARTH, TURN_RAD, right_ascension_rad
from recon.orbits.secular import Orbit, circular_orbit
from recon.orbits.shells import Shell
from recon.orbits.utc import sidereal_angle_rad, utc_text

# A satellite whose mean perigee is this low does not finish its revolution.
DECAY_ALTITUDE_KM = 80.0
# Satellites that stay this close, which is about 13 s of a low orbit, fly in formation.
FORMATION_KM = 100.0
# A satellite this low has days left at most, whether or not SGP4 can propagate it further.
_FINAL_DAYS_ALTITUDE_KM = 200.0
# The most that an inclination is changed to match the node's rate: 6 km in a low orbit.
MAX_INCLINATION_CHANGE_RAD = math.radians(0.05)
# SGP4 counts days from the last day of 1949.
_DAYS_BEFORE_1970 = 7306
# The Moon and the Sun make the rates of a high orbit vary, so they are matched over a month.
_MATCHED_S = 30 * DAY_S
_MAX_REPEAT_DAYS = 100
# Offsets from a time, in revolutions: the whole revolution before it, and a small margin after.
_CHECKED_REVOLUTIONS = np.linspace(-1, 0.01, 64)


class UnusableOrbit(ValueError):
    """A model cannot represent an orbit. The message is the cause, without the satellite."""


class ElementSet(NamedTuple):
    """SGP4's mean elements, in the units in which they are published."""

    name: str
    norad_id: int | None
    epoch_s: float
    revolutions_per_day: float
    eccentricity: float
    inclination_deg: float
    raan_deg: float
    argument_of_perigee_deg: float
    mean_anomaly_deg: float
    # The drag term, per Earth radius.
    bstar: float = 0.0
    # The time of re-entry, if the catalogue reports one.
    decayed_s: float = math.inf

    def model(self, norad_id: int = 0) -> Satrec:
        """Return the SGP4 propagator. It takes no number above 339999, so the default is 0."""
        model = Satrec()
        model.sgp4init(
            WGS72,
            "i",
            norad_id,
            self.epoch_s / DAY_S + _DAYS_BEFORE_1970,
            self.bstar,
            0.0,
            0.0,
            self.eccentricity,
            math.radians(self.argument_of_perigee_deg),
            math.radians(self.inclination_deg),
            math.radians(self.mean_anomaly_deg),
            self.revolutions_per_day * TURN_RAD * 60 / DAY_S,
            math.radians(self.raan_deg),
        )
        return model


class CircularState(NamedTuple):
    """A satellite in a circular secular J2 orbit at some time, with its node as a longitude."""

    orbit: Orbit
    node_longitude_rad: float
    anomaly_rad: float

    def shell(self, time_s: float) -> Shell:
        """Return a shell of one satellite, which has this state at `time_s` after time zero."""
        orbit, raan_rad = self.orbit, right_ascension_rad(self.node_longitude_rad, time_s)
        return Shell(
            orbit.radius_km,
            orbit.inclination_rad,
            np.array([raan_rad - orbit.raan_rate_rad_s * time_s]),
            np.array([self.anomaly_rad - orbit.anomaly_rate_rad_s * time_s]),
        )


def propagation_limit_s(elements: ElementSet, utc_s: float) -> float:
    """Return `utc_s` if a set can be propagated to it, or else the farthest time that it reaches.

    The whole interval from the epoch is checked, because long after a decay SGP4 gives an orbit
    again, and no error.
    """
    model = elements.model()

    def is_valid(since_s: float) -> bool:
        error = model.sgp4_tsince(since_s / 60)[0]
        reported = since_s > max(elements.decayed_s - elements.epoch_s, 0.0)
        return not (error or reported) and _perigee_km(model) >= DECAY_ALTITUDE_KM

    if not is_valid(0.0):
        raise UnusableOrbit(f"its perigee is below {DECAY_ALTITUDE_KM:g} km")
    good_s = 0.0
    for bad_s in (utc_s - elements.epoch_s) * 0.85 ** np.arange(64.0)[::-1]:
        if not is_valid(bad_s):
            break
        good_s = bad_s
    else:
        good_s = _before_first_failure_s(model, bad_s)
        return utc_s if good_s == bad_s else elements.epoch_s + good_s
    while abs(bad_s - good_s) > 1:
        middle_s = (good_s + bad_s) / 2
        good_s, bad_s = (middle_s, bad_s) if is_valid(middle_s) else (good_s, middle_s)
    return elements.epoch_s + _before_first_failure_s(model, good_s)


def _before_first_failure_s(model: Satrec, since_s: float) -> float:
    """Move a time towards the epoch until SGP4 fails nowhere in the revolution before it.

    Drag makes SGP4's eccentricity swing once a revolution. So as that leaves its range, SGP4
    fails for a short part of each revolution at first, which a bisection can step over.
    """
    revolution_s = math.copysign(TURN_RAD / model.no_kozai * 60, since_s)
    while True:
        times_s = since_s + revolution_s * _CHECKED_REVOLUTIONS
        times_s = times_s[times_s * revolution_s > 0]
        days = np.full_like(times_s, model.jdsatepoch)
        failed = model.sgp4_array(days, model.jdsatepochF + times_s / DAY_S)[0] != 0
        if not failed.any():
            return since_s
        # The failure of one revolution earlier may be too short to be sampled.
        since_s = float(times_s[failed][0]) - 1.5 * revolution_s
        if since_s * revolution_s <= 0:
            return 0.0


def decays_at(elements: ElementSet, last_s: float) -> bool:
    """Return whether a satellite re-enters at `last_s`, which is a result of `propagation_limit_s`.

    If not, SGP4 merely fails there. A satellite that raises its orbit has a negative drag term,
    which SGP4 cannot follow for long. SGP4 can also fail for one that decays but is still high.
    """
    if _is_reported_decay(elements, last_s):
        return True
    if elements.bstar < 0 or last_s < elements.epoch_s:
        return False
    model = elements.model()
    model.sgp4_tsince((last_s - elements.epoch_s) / 60)
    return _perigee_km(model) < _FINAL_DAYS_ALTITUDE_KM


def explain_propagation_limit(elements: ElementSet, last_s: float) -> str:
    """Say why a set cannot be propagated beyond `last_s`, a result of `propagation_limit_s`."""
    date = utc_text(last_s)[:10]
    if last_s < elements.epoch_s:
        return f"its elements reach back only to {date}"
    if _is_reported_decay(elements, last_s):
        return f"it decays on {date}, as the catalogue reports"
    if decays_at(elements, last_s):
        return f"it decays on {date} by its drag term, though such a lifetime can be ten times off"
    climbing = "; its negative drag term means that it was climbing" if elements.bstar < 0 else ""
    return f"its elements give out on {date}{climbing}"


def _is_reported_decay(elements: ElementSet, last_s: float) -> bool:
    # `propagation_limit_s` stops up to a second short.
    return last_s >= elements.decayed_s - 1


def _perigee_km(model: Satrec) -> float:
    """Return the altitude of the mean perigee at the time to which a model was last propagated."""
    return (model.am * (1 - model.em) - 1) * model.radiusearthkm


def require_propagatable(elements: ElementSet, utc_s: float) -> None:
    """Raise `UnusableOrbit` unless a set can be propagated to a time."""
    if (last_s := propagation_limit_s(elements, utc_s)) != utc_s:
        raise UnusableOrbit(explain_propagation_limit(elements, last_s))


def circular_state_of(elements: ElementSet, utc_s: float) -> CircularState:
    """Return the circular orbit that has a set's mean position and rates at a time."""
    model, since_s = elements.model(), utc_s - elements.epoch_s
    raan_rad, anomaly_rad = _mean_angles_rad(model, since_s)
    wanted = _mean_orbit(model, since_s - 60, since_s + 60)

    def orbit_of(motion_rad_s: float, inclination_rad: float) -> Orbit:
        radius_km = (EARTH.mu_km3_s2 / motion_rad_s**2) ** (1 / 3)
        return circular_orbit(EARTH, radius_km, inclination_rad)

    orbit = orbit_of(*_match_rates(orbit_of, wanted))
    return CircularState(
        orbit, (raan_rad - float(sidereal_angle_rad(utc_s))) % TURN_RAD, anomaly_rad
    )


def drag_lead_s(elements: ElementSet, utc_s: float, duration_s: float) -> float:
    """Return how far drag puts a satellite ahead, over `duration_s`, of one that keeps station."""
    model, start_s = elements.model(), utc_s - elements.epoch_s
    first, last = (
        _mean_orbit(model, since_s - 60, since_s + 60).anomaly_rate_rad_s
        for since_s in (start_s, start_s + duration_s)
    )
    return (last / first - 1) * duration_s / 2


def lag_s(earlier: ElementSet, later: ElementSet, utc_s: float) -> float:
    """Return how long after one set another reaches the same point of its orbit, near a time."""
    (node_rad, flown_rad), (later_node_rad, later_flown_rad) = (
        _mean_angles_rad(one.model(), utc_s - one.epoch_s) for one in (earlier, later)
    )
    turned_rad = math.remainder(node_rad - later_node_rad, TURN_RAD)
    inclination_rad = math.radians(later.inclination_deg)
    ahead_rad = flown_rad - later_flown_rad + turned_rad * math.cos(inclination_rad)
    return math.remainder(ahead_rad, TURN_RAD) / TURN_RAD * DAY_S / later.revolutions_per_day


def element_set_of(circle: CircularState, utc_s: float, name: str, norad_id: int) -> ElementSet:
    """Return drag-free elements that match a circular orbit, rounded to the digits of a TLE.

    An eccentricity of zero is SGP4's frozen orbit, which stays within 0.0012 of a circle.
    """
    raan_rad = circle.node_longitude_rad + float(sidereal_angle_rad(utc_s))

    def elements_of(motion_rad_s: float, inclination_rad: float) -> ElementSet:
        angles_rad = inclination_rad, raan_rad, 0.0, circle.anomaly_rad
        angles_deg = (round(math.degrees(angle) % 360, 4) % 360 for angle in angles_rad)
        per_day = round(motion_rad_s * DAY_S / TURN_RAD, 8)
        return ElementSet(name, norad_id, utc_s, per_day, 0.0, *angles_deg)

    def orbit_of(motion_rad_s: float, inclination_rad: float) -> Orbit:
        elements = elements_of(motion_rad_s, inclination_rad)
        return _mean_orbit(elements.model(), 0.0, _MATCHED_S)

    require_propagatable(
        elements_of(circle.orbit.anomaly_rate_rad_s, circle.orbit.inclination_rad), utc_s
    )
    return elements_of(*_match_rates(orbit_of, circle.orbit))


def _mean_angles_rad(model: Satrec, since_s: float) -> tuple[float, float]:
    """Return the mean node and argument of latitude, some time after the epoch."""
    if error := model.sgp4_tsince(since_s / 60)[0]:
        raise UnusableOrbit(f"SGP4 fails: {SGP4_ERRORS[error]}")
    return model.Om, model.om + model.mm


def _mean_orbit(model: Satrec, from_s: float, to_s: float) -> Orbit:
    """Return the mean rates between two times, with all that drag, Moon and Sun add to them."""
    before_rad, after_rad = _mean_angles_rad(model, from_s), _mean_angles_rad(model, to_s)
    # The rates at the epoch tell how many whole turns lie between.
    usual_rates = model.nodedot / 60, (model.mdot + model.argpdot) / 60
    span_s = to_s - from_s
    raan_rate, anomaly_rate = (
        rate + math.remainder(after - before - rate * span_s, TURN_RAD) / span_s
        for rate, before, after in zip(usual_rates, before_rad, after_rad, strict=True)
    )
    return Orbit(model.am * model.radiusearthkm, model.inclo, raan_rate, anomaly_rate)


def _match_rates(orbit_of: Callable[[float, float], Orbit], wanted: Orbit) -> tuple[float, float]:
    """Return the mean motion and inclination for which `orbit_of` best matches the wanted rates.

    If no small change of inclination matches the node's rate, both rates cannot be kept. A repeat
    ground track is then kept, and flown a little early or late. Any other orbit keeps its rate
    along the track, and its plane drifts.
    """
    inclination_rad = _matching_inclination_rad(orbit_of, wanted)
    per_day = wanted.anomaly_rate_rad_s / (EARTH.rotation_rad_s - wanted.raan_rate_rad_s)
    repeats = abs(Fraction(per_day).limit_denominator(_MAX_REPEAT_DAYS) - per_day) < 1e-9
    coupling = per_day if repeats else math.cos(inclination_rad)
    motion_rad_s = wanted.anomaly_rate_rad_s
    for _ in range(7):
        orbit = orbit_of(motion_rad_s, inclination_rad)
        motion_rad_s += wanted.anomaly_rate_rad_s - orbit.anomaly_rate_rad_s
        motion_rad_s += coupling * (wanted.raan_rate_rad_s - orbit.raan_rate_rad_s)
    return motion_rad_s, inclination_rad


def _matching_inclination_rad(orbit_of: Callable[[float, float], Orbit], wanted: Orbit) -> float:
    """Return the inclination that gives both wanted rates, or the wanted one if that is too far."""
    motion_rad_s, inclination_rad = wanted.anomaly_rate_rad_s, wanted.inclination_rad
    # The node's rate goes with the cosine of the inclination.
    slope = -circular_orbit(EARTH, wanted.radius_km, 0.0).raan_rate_rad_s * math.sin(
        inclination_rad
    )
    if abs(math.sin(inclination_rad)) <= MAX_INCLINATION_CHANGE_RAD:
        return inclination_rad
    for _ in range(3):
        for _ in range(2):
            orbit = orbit_of(motion_rad_s, inclination_rad)
            motion_rad_s += wanted.anomaly_rate_rad_s - orbit.anomaly_rate_rad_s
        inclination_rad += (wanted.raan_rate_rad_s - orbit.raan_rate_rad_s) / slope
        if abs(inclination_rad - wanted.inclination_rad) > MAX_INCLINATION_CHANGE_RAD:
            return wanted.inclination_rad
    return inclination_rad
