"""What a launch plan costs, when that is paid, and when its satellites serve."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import recon
from recon.analysis.designs import read_designs
from recon.errors import InputError
from recon.missions.catalogue import load_problem
from recon.missions.imaging.cost.bill import spending_by_year
from recon.missions.imaging.cost.launch import Launch
from recon.missions.imaging.cost.payments import Payment, discount_factor, shares_by_year
from recon.orbits.bodies import DAY_S, YEAR_S
from tests.designs import STATIC
from tests.missions.imaging.plans import FEW_DECKS, JOB, SERIES, TABLE, columns_of, launch, plan_of
from tests.support import SCENARIO_1, documented, numbers_in, recon_here, set_options, table_of

pytestmark = pytest.mark.filterwarnings("ignore:Costs rest")
NO_OPERATIONS = {"cost.operations_musd_per_year": 0, "cost.operations_musd_per_satellite_year": 0}


def fleet_of(rows, changes=None, seed=0):
    problem, design = plan_of(rows, changes)
    deck = problem.draw_deck(np.random.default_rng(seed))
    return problem.lives.for_deck(problem.prepare(design), deck).fleet.satellites


def test_the_documented_plan_costs_what_is_worked_out_by_hand():
    radar_kg = 110 * math.exp(330.9 / (9.80665 * 1000))
    microsat_kg = 100 * math.exp(271.2 / (9.80665 * 230))
    radar_seat, microsat_seat = (
        (0.35 + 0.007 * (kg - 50)) * 319.997 / 330.142 for kg in (radar_kg, microsat_kg)
    )
    parts = [30 + 3 * (12 + radar_seat), 3 * (12 + radar_seat), 20 + 2 * (5 + microsat_seat)]
    parts.append(5 * 2 + 0.1 * (3 * 5 + 3 * 4 + 2 * 3))
    by_hand = [radar_kg, microsat_kg, radar_seat, microsat_seat, *parts, sum(parts)]
    page = [numbers_in(row[2])[0] for row in documented("launch-plans.md", "A plan priced by hand")]
    assert page == pytest.approx(by_hand, abs=0.005)
    [row] = recon.evaluate(JOB, TABLE, settings=FEW_DECKS)
    assert row["cost_musd"] == pytest.approx(sum(parts), abs=1e-3)

    years = table_of(
        recon_here("evaluate", JOB, TABLE, "--by-year", *set_options(FEW_DECKS)).stdout
    )
    for year, cells in zip(years, documented("launch-plans.md", "Its years"), strict=True):
        assert (year["year"], year["start_date"]) == (cells[0], f"{cells[1]}-01-01")
        assert float(year["satellites_in_service"]) == int(cells[2])
        assert float(year["spending_musd"]) == pytest.approx(float(cells[4]), abs=0.005)
    spending = [float(year["spending_musd"]) for year in years]
    assert (sum(spending), max(spending)) == pytest.approx(
        (row["cost_musd"], row["peak_year_musd"])
    )


def test_a_launch_at_mid_life_gives_half_the_images():
    rows = [launch("radar", 3, SERIES), launch("radar", 3, SERIES, "2029-07-02", plan="B")]
    whole, half = recon.evaluate(JOB, rows, settings={"monte_carlo.statistic": "mean"})
    assert half["images_per_day"] / whole["images_per_day"] == pytest.approx(0.5, abs=0.01)


def test_the_years_of_a_life_average_to_its_figures():
    one_life = {"monte_carlo.final_decks": 1, "figures.percentiles": [100]}
    [life] = recon.evaluate(JOB, TABLE, settings=one_life)
    years = recon.evaluate(JOB, TABLE, settings=one_life, by_year=True)[2:]
    days = [event["time_days"] for event in recon.decks(JOB, final=True, settings=one_life)]
    events = np.bincount(np.minimum(np.array(days) // 365.25, 4).astype(int))
    images = [year["images_per_day"] for year in years]
    assert np.average(images, weights=events) == pytest.approx(life["images_per_day"])
    assert max(year["first_image_hours_p100"] for year in years) == life["first_image_hours_p100"]
    with pytest.raises(InputError, match="`classic` is for whole lives"):
        recon.evaluate(JOB, TABLE, by_year=True, classic=True)


def test_three_flights_put_six_cubesats_into_three_planes_for_half_the_price():
    one = [launch("cubesat", 6, "Transporter", planes=3, raan_extent=0.5)]
    three = [launch("cubesat", 2, SERIES, node_hour=hour) for hour in (22.8, 10.4, 1.1)]
    old, new = (
        columns_of(one, NO_OPERATIONS | {"launch.rideshares": "today"}),
        columns_of(three, NO_OPERATIONS),
    )
    assert (round(old["cost_musd"], 1), old["launch_vehicles"]) == (
        25.7,
        "2 Electron + 1 Transporter",
    )
    assert (round(new["cost_musd"], 1), new["launch_vehicles"]) == (12.0, f"3 {SERIES}")


def test_today_keeps_its_rideshares_and_a_node_is_given_in_one_way():
    assert [ride.name for ride in Launch(rideshares="today").rideshares] == [
        "Transporter",
        "Bandwagon",
    ]
    [own] = Launch(rideshares=[{"like": "Transporter", "node_hours": [6, 18]}]).rideshares
    assert own.flown_hours == [6, 18]
    with pytest.raises(ValueError, match="not both"):
        Launch(rideshares=[own.model_dump() | {"node_hour": 6.0}])


def test_a_year_has_only_so_many_flights_and_launches_may_share_one():
    def broken(*dates):
        problem, design = plan_of([launch("radar", 1, "Bandwagon series", date) for date in dates])
        return "flights_per_year" in problem.screen(design).violations

    assert broken("2027-01-01", "2027-06-01", "2027-12-31")
    assert not broken("2027-01-01", "2027-06-01", "2028-01-01")
    assert not broken("2027-01-01", "2027-06-01", "2027-06-01")


def test_launches_are_lost_together_only_on_one_flight():
    rows = [
        launch("radar", 1, SERIES, node_hour=10.4),
        launch("cubesat", 1, SERIES, node_hour=10.4),
    ]
    rows += [launch("radar", 1, SERIES), launch("radar", 1, SERIES, "2028", node_hour=10.4)]
    problem, design = plan_of(rows, {"reliability.launch_failure_fraction": 0.5})
    first, second, *others = problem.prepare(design).launch_assignment.satellites
    assert first == second
    assert len({first, *others}) == 3 == problem.describe(design).figures["launches"]


def test_a_named_vehicle_is_taken_even_if_another_is_cheaper():
    def vehicles(way):
        return columns_of([launch("radar", 1, way, altitude_km=500, inclination_deg=45)])

    assert vehicles("dedicated")["launch_vehicles"] == "1 Electron"
    assert (vehicles("Vega C")["launch_vehicles"], vehicles("Vega C")["launch_cost_musd"]) == (
        "1 Vega C",
        37,
    )


def test_service_runs_from_launch_commissioning_and_transfer_to_the_end_of_a_life():
    rows = [
        launch("cubesat", 1, SERIES),
        launch("cubesat", 1, SERIES, "2028"),
        launch("cubesat", 1, SERIES, "2026"),
        launch("radar", 1, SERIES, "2028", altitude_km=600),
        launch("microsat", 2, "Falcon 9", "2028", altitude_km=600, inclination_deg=45)
        | {"planes": 2, "raan_extent": 0.05},
    ]
    fleet = fleet_of(rows, {"launch.commissioning_days": 20.0})
    # 27.2 m/s to climb 50 km, at 60% of 7 mN on 114 kg.
    spiral_days = 27.2 * 114 / 0.0042 / DAY_S
    starts_days = [0, 385.25, -345.25, 385.25 + spiral_days, 385.25 + 90, 385.25 + 90]
    assert fleet["service_start_s"] / DAY_S == pytest.approx(starts_days, abs=0.1)
    assert fleet["service_end_s"] / YEAR_S == pytest.approx([3, 4, 2, 6, 6, 6])


def test_a_satellite_from_before_the_start_ends_early_although_no_other_would():
    [radar] = fleet_of([launch("radar", 1, SERIES, "2025")], {"platforms": ["radar"]})
    assert radar["service_end_s"] == 3 * YEAR_S


def test_a_spare_ages_from_its_own_launch():
    changes = {"reliability.replacement": "spares", "reliability.weibull_scale_years": 1.0}
    changes |= {"reliability.replacement_days": 1.0, "platforms": ["radar"]}
    fleets = [fleet_of([launch("radar", 4, SERIES, "2030")], changes, seed) for seed in range(3)]
    spares = np.concatenate([fleet[4:] for fleet in fleets])
    assert len(spares)
    assert (spares["service_end_s"] > spares["service_start_s"]).all()
    assert (spares["service_start_s"] > 3 * YEAR_S).all()


def test_relaunches_count_from_the_launch_and_are_paid_before_they_arrive():
    changes = NO_OPERATIONS | {"reliability.replacement": "relaunch"}
    problem, design = plan_of([launch("cubesat", 2, SERIES, "2028")], changes)
    pair = 2 * (1 + 0.35 * 319.997 / 330.142)
    first = (4 + pair) / 2
    assert spending_by_year(problem.priced(design).bill) == pytest.approx(
        {0: first, 1: first, 3: pair / 2, 4: pair / 2}
    )
    assert columns_of([launch("cubesat", 2, SERIES, "2029")], changes)["replacement_cost_musd"] == 0


def test_a_later_launch_is_discounted_and_the_discounted_years_add_up():
    changes = FEW_DECKS | {"cost.discount_rate": 0.1, "cost.build_years": 0.0}
    rows = [launch("radar", 1, SERIES), launch("radar", 1, SERIES, "2029")]
    assert columns_of(rows, changes)["production_cost_musd"] == pytest.approx(12 + 12 / 1.1**2)
    years = recon.evaluate(JOB, rows, settings=changes, by_year=True)
    assert [year["year"] for year in years if year["spending_musd"] > 12] == [0, 3]
    total_musd = sum(year["discounted_spending_musd"] for year in years)
    assert total_musd == pytest.approx(columns_of(rows, changes)["cost_musd"])


def test_a_build_time_moves_the_payments_of_any_design_and_keeps_its_cost():
    [usual], [built] = (
        recon.evaluate(SCENARIO_1, [STATIC], settings=FEW_DECKS | more)
        for more in ({}, {"cost.build_years": 4.0})
    )
    assert built.pop("peak_year_musd") == pytest.approx(usual["cost_musd"] / 4)
    np.testing.assert_equal(built, usual)


def test_a_learning_curve_runs_over_all_launches_of_a_platform():
    row = {"plan": 1, "architecture": "static", "satellites": 2, "aperture_m": 0.3}
    row |= {"altitude_km": 500, "inclination_deg": 60}
    problem = load_problem(SCENARIO_1, {"mission.start": "2027-01-01"})
    [later, first] = (
        [item.quantity for item in own.priced(design).bill if item.category.name == "PRODUCTION"]
        for rows in ([row | {"launch_date": "2029"}, row], [row])
        for _, own, design in read_designs(problem, rows)
    )
    assert first == pytest.approx([1.9])
    assert later == pytest.approx([1.9, 3 ** math.log2(0.9) + 0.81])


@settings(max_examples=50)
@given(st.integers(-60, 120), st.integers(0, 60), st.sampled_from([0, 0.03, 0.5]))
def test_a_payment_is_shared_among_its_years_as_a_fine_sum_shares_it(first, months, rate):
    payments = (Payment(first / 12, (first + months) / 12),)
    times = (first + (np.arange(60 * months) + 0.5) / 60 if months else np.array([first])) / 12
    values = (1 + rate) ** -np.maximum(times, 0.0)
    years = np.floor(times).astype(int) + 1
    shares = {year: values[years == year].sum() / values.sum() for year in set(years.tolist())}
    assert shares_by_year(payments, rate) == pytest.approx(shares, abs=1e-6)
    assert discount_factor(payments, rate) == pytest.approx(values.mean(), abs=1e-6)
