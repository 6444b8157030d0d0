"""How long an element set can be flown, against SGP4 stepped all the way."""

import re

import numpy as np
import pytest

from recon.orbits.element_sets import ElementSet, explain_propagation_limit, propagation_limit_s

DAY_S = 86400


def errors_until(elements, utc_s):
    model = elements.model()
    days = np.linspace(0, (utc_s - elements.epoch_s) / DAY_S, 10_000)
    return model.sgp4_array(np.full_like(days, model.jdsatepoch), model.jdsatepochF + days)[0]


def test_sgp4_never_fails_on_the_way_to_the_last_time_and_no_climber_decays():
    rng, ends = np.random.default_rng(27), 0
    for _ in range(100):
        bstar = rng.choice([-1, 1]) * 10 ** rng.uniform(-2.5, -1)
        shape = rng.uniform(15.3, 16), 10 ** rng.uniform(-5, -2.5), rng.uniform(0, 110)
        elements = ElementSet("ONE", 1, 1.8e9, *shape, *rng.uniform(0, 360, 3), bstar)
        wanted_s = elements.epoch_s + rng.uniform(-10, 10) * DAY_S
        last_s = propagation_limit_s(elements, wanted_s)
        assert not errors_until(elements, last_s).any()
        if last_s != wanted_s:
            ends += 1
            assert bstar > 0 or "decays" not in explain_propagation_limit(elements, last_s)
    assert ends > 30


@pytest.mark.parametrize(
    ("per_day", "bstar", "decayed_days", "said"),
    [
        (16.1, 0.002, np.inf, "it decays on .* by its drag term, .* ten times off"),
        (15.7, -0.026, np.inf, "its elements give out on .* climbing"),
        (15.2, -0.0001, 2.5, "it decays on 2027-01-17, as the catalogue reports$"),
    ],
)
def test_the_cause_of_an_end(per_day, bstar, decayed_days, said):
    elements = ElementSet("ONE", 1, 1.8e9, per_day, 0.001, 97.3, 40, 95, 100, bstar)
    elements = elements._replace(decayed_s=elements.epoch_s + decayed_days * DAY_S)
    last_s = propagation_limit_s(elements, elements.epoch_s + 100 * DAY_S)
    assert re.match(said, explain_propagation_limit(elements, last_s))
