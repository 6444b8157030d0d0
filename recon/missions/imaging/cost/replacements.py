"""How often a satellite is expected to be launched again, and when that is paid for."""

import functools
import math
from typing import NamedTuple

import numpy as np

from recon.missions.imaging.cost.payments import Payments, before_launch, discount_factor
from recon.missions.imaging.spacecraft.failures import MONTH_S, expected_relaunches
from recon.missions.imaging.spacecraft.reliability import LifetimeLaw, Replenishment
from recon.orbits.bodies import YEAR_S


class RelaunchRate(NamedTuple):
    """The expected relaunches into one slot, and the payments for them."""

    times: float
    payments: Payments
    discount_factor: float


@functools.lru_cache(maxsize=4096)
def relaunch_rates(
    law: LifetimeLaw,
    policy: Replenishment,
    launch_years: float,
    build_years: float,
    discount_rate: float,
) -> list[RelaunchRate]:
    """Return the rates of satellites that go up together and alone, from a first launch on."""
    policy = policy._replace(lifetime_s=policy.lifetime_s - launch_years * YEAR_S)
    by_month = np.zeros((2, math.ceil(max(policy.lifetime_s, 0.0) / MONTH_S) + 1))
    expected = expected_relaunches(law, policy, 0.0, by_month)
    # Payments are dated by the month. For those at each arrival, the sample's own times are finer.
    present = None
    if not (launch_years or build_years):
        present = expected_relaunches(law, policy, discount_rate, np.zeros_like(by_month))
    rates = []
    for kind, (times, counts) in enumerate(zip(expected, by_month, strict=True)):
        shares = {month: counts[month] / times for month in np.flatnonzero(counts).tolist()}
        payments = tuple(
            before_launch(launch_years + month * MONTH_S / YEAR_S, build_years)._replace(
                share=float(share)
            )
            for month, share in (shares or {0: 1.0}).items()
        )
        factor = discount_factor(payments, discount_rate)
        if present:
            factor = present[kind] / times if times else 1.0
        rates.append(RelaunchRate(times, payments, factor))
    return rates
