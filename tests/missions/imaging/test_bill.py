"""A design's shells and its bill, against sums worked out by hand."""

import math

import pytest

from recon.missions.imaging.cost.bill import CostCategory, cost_columns, spending_by_year
from tests.designs import SECOND_LAYER, STATIC, entry_of


def offer(name, unit_musd, development_musd):
    return {
        "name": name,
        "aperture_m": 0.3,
        "dry_mass_kg": 50,
        "volume_m3": 0.2,
        "propellant_kg": 0,
        "unit_cost_musd": unit_musd,
        "development_cost_musd": development_musd,
        "dollar_year": 2010,
    }


RIDE = {"name": "bus", "altitude_km": 700, "inclination_deg": 130, "dollar_year": 2010}
ROCKET = {"name": "rocket", "payload_kg": 9e3, "volume_m3": 90, "falloff_mps": 9e3}
JOB = {
    "platforms": [offer("big", 7, 20), offer("small", 2, 5)],
    "launch.vehicles": [ROCKET | {"cost_musd": 30}],
    "launch.rideshares": [RIDE | {"min_cost_musd": 0.5, "cost_musd_per_kg": 0.01}],
}
ROW = STATIC | SECOND_LAYER | {"planes": 3, "satellites_per_plane": 2, "phasing": 0}
ROW |= {"platform": "big", "layer2_platform": "small", "layer2_launch": "bus"}
ROW |= {"layer2_planes": 1, "layer2_satellites_per_plane": 4, "layer2_phasing": 0}
del ROW["aperture_m"]


def bill_of(settings):
    _, problem, design = entry_of(ROW, JOB | settings)
    return problem.pricer.price(problem.space.decode(design)).bill, problem.describe(design).figures


def test_each_layer_is_a_shell_with_its_own_platform_and_launch():
    _, problem, design = entry_of(ROW, JOB)
    first, second = problem.space.decode(design)
    assert (first.platform_name, first.rideshare, len(first.orbits.raan_rad)) == ("big", None, 6)
    assert (second.platform_name, second.rideshare.name) == ("small", "bus")
    assert second.orbits.raan_rad == pytest.approx([math.radians(40)] * 4)
    assert len(problem.space.decode(design | {"layer2_satellites_per_plane": 0})) == 1


def test_any_number_of_shells_is_priced_and_a_platform_is_developed_once():
    _, problem, design = entry_of(ROW, JOB)
    first, second = problem.space.decode(design)
    costs = cost_columns(problem.pricer.price([first, second, second]).bill)
    assert costs["development_cost_musd"] == 20 + 5
    assert costs["cost_musd"] == pytest.approx(25 + 6 * 7 + 8 * 2 + 3 * 30 + 8 * 1.0)


def test_the_bill_has_each_quantity_and_price_and_the_columns_are_its_sums():
    bill, figures = bill_of({})
    assert [item[:3] for item in bill] == [
        (CostCategory.DEVELOPMENT, 1, 20),
        (CostCategory.PRODUCTION, 6, 7),
        (CostCategory.LAUNCH, 1, 3 * 30),
        (CostCategory.DEVELOPMENT, 1, 5),
        (CostCategory.PRODUCTION, 4, 2),
        (CostCategory.LAUNCH, 1, 0),
        (CostCategory.LAUNCH, 4, 0.5 + 50 * 0.01),
    ]
    assert [figures[category] for category in list(CostCategory)[:3]] == [25, 50, 94]
    assert figures["cost_musd"] == 169


def test_later_payments_keep_their_face_value_and_their_dates():
    bill, figures = bill_of(
        {
            "cost.discount_rate": 0.1,
            "cost.operations_musd_per_year": 3,
            "cost.operations_dollar_year": 2010,
            "reliability.design_life_years": 3,
            "reliability.replacement": "relaunch",
        }
    )
    # All satellites are built and launched once more, after three years.
    assert spending_by_year(bill) == pytest.approx({0: 169, 1: 3, 2: 3, 3: 3, 4: 3 + 144, 5: 3})
    assert figures["replacement_cost_musd"] == pytest.approx(144 / 1.1**3)
    assert figures["operations_cost_musd"] == pytest.approx(3 * (1 - 1.1**-5) / math.log(1.1))
