"""What providers offer and what a design buys, against fleets, enumeration and sums by hand."""

import datetime
import math

import numpy as np
import pytest

import recon
from recon.engine.monte_carlo import DeckSet
from recon.engine.scoring import draw_decks
from recon.files.tables import Row
from recon.missions.catalogue import load_problem
from recon.missions.imaging.events.timeline import moment_s
from recon.missions.imaging.metrics.figures import Figures
from tests.missions.imaging.buying.jobs import (
    AREAS,
    ELEMENTS,
    GROUND,
    MAPPER,
    OWN,
    OWN_MAPPERS,
    QUICK,
    TYPHOONS,
    by_event,
    scored,
    seller,
)

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ONLY_A, HOUR_S = {"providers": "a"}, 3600.0


def figures(row):
    """Return the figures of the images. Conflicts within a provider's schedule are its own."""
    return {name: row[name] for name in Figures._fields if name in row and "displaced" not in name}


def column(rows, name):
    return np.array([row[name] for row in rows])


@pytest.mark.parametrize(
    ("sensor", "settings"),
    [
        ({"sensor": "radar"}, {}),
        ({"aperture_m": 0.1}, {"observation.cloud": 0.5}),
        ({"swath_km": 290.0, "phases": "drawn"}, {"mission.start": datetime.date(2027, 3, 1)}),
        (MAPPER, {}),
        (MAPPER, AREAS),
        (MAPPER | {"sensor": "optical"}, AREAS | {"observation.cloud": 0.5}),
    ],
    ids=["radar", "camera", "swath", "modes", "areas", "areas under cloud"],
)
def test_a_provider_that_accepts_everything_at_once_is_a_fleet(sensor, settings):
    table = {"file": ELEMENTS, **sensor}
    [fleet] = recon.evaluate(TYPHOONS, settings=QUICK | settings | {"fleet": table})
    bought = scored(ONLY_A, [{"name": "a", **table}], **settings)
    assert fleet["performance"] > 0 and bought["satellites"] == 0 and bought["cost_musd"] == 0
    assert figures(bought) == pytest.approx(figures(fleet), rel=1e-9)


def test_so_it_is_beside_a_design():
    table = {"file": ELEMENTS, "sensor": "radar"}
    with_fleet = scored(OWN, [], fleet=table)
    assert figures(scored(OWN | ONLY_A, [{"name": "a", **table}])) == pytest.approx(
        figures(with_fleet), rel=1e-9
    )


def test_a_pattern_gives_what_the_same_design_gives():
    design = OWN | {"planes": 4, "satellites_per_plane": 3, "anomaly_step_deg": 90.0}
    design |= {"altitude_km": 560.0, "inclination_deg": 45.0}
    # Without a manoeuvre after its launch, a satellite is in service from the start.
    settings = {"launch.max_deployment_dv_mps": 0.0}
    owned = scored(design, [], **settings)
    assert figures(scored(ONLY_A, [seller()], **settings)) == pytest.approx(figures(owned))


@pytest.mark.parametrize("sensor", [{}, MAPPER], ids=["plain", "with modes"])
def test_accepting_a_share_keeps_that_share_of_the_images(sensor):
    whole, some, more = (
        by_event(
            ONLY_A, [seller(accepted_fraction=share, **sensor)], **{"monte_carlo.final_decks": 20}
        )
        for share in (1.0, 0.3, 0.6)
    )
    images = [3 * column(rows, "images_per_day") for rows in (whole, some, more)]
    error = math.sqrt(0.3 * 0.7 / images[0].sum())
    assert error < 0.01 and images[1].sum() / images[0].sum() == pytest.approx(0.3, abs=3 * error)
    # The same luck decides at every share.
    assert (images[1] <= images[2]).all()
    assert (column(some, "first_image_hours") >= column(more, "first_image_hours")).all()


def test_two_providers_have_luck_of_their_own_and_a_design_without_them_is_unchanged():
    providers = [seller("a", accepted_fraction=0.5), seller("b", accepted_fraction=0.5)]
    a, b = (by_event({"providers": name}, providers) for name in "ab")
    assert (column(a, "first_image_hours") != column(b, "first_image_hours")).mean() > 0.4
    assert figures(scored(OWN, providers)) == figures(scored(OWN, []))


@pytest.mark.parametrize("sensor", [{}, MAPPER], ids=["plain", "with modes"])
def test_lead_and_delivery_times_count_from_the_warning_and_the_image(sensor):
    provider = seller(lead_hours=12.0, delivery_hours=3.0, **sensor)
    rows = by_event(ONLY_A, [provider], **GROUND)
    first = column(rows, "first_image_hours")
    assert 12 <= first.min() < 12.5
    # A scene takes ten seconds.
    assert column(rows, "delivery_hours") == pytest.approx(first + 3, abs=0.01)
    warned = by_event(ONLY_A, [provider], **GROUND, **{"events.warning_hours": 10.0})
    assert 2 <= column(warned, "first_image_hours").min() < 2.5


def test_nothing_is_bought_that_the_fleet_takes_itself():
    table = {"file": ELEMENTS, **MAPPER}
    for settings in ({}, AREAS | {"imagery.buy": "first"}):
        provider = {"name": "a", "usd_per_scene": 1000.0, "delivery_hours": 0.5, **table}
        row = scored(ONLY_A, [provider], fleet=table, **settings)
        assert row["images_bought"] == row["cost_musd"] == 0 and row["performance"] > 0


def images_by_event(row, providers, settings):
    """Return the times of each event's usable images, from the event, and its figures."""
    problem = load_problem(TYPHOONS, QUICK | {"providers": providers} | settings)
    prepared, found = problem.prepare(problem.from_row(Row("", row))), []
    for deck in draw_decks(problem, DeckSet.FINAL):
        for response in problem.trace(prepared, deck):
            images = response.images[response.images["quality"] > 0]
            found.append(((images["time_s"] - moment_s(response.event)).tolist(), response.figures))
    return found


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("buy", ["first", "revisit", "all"])
def test_the_rules_of_buying_by_enumeration(buy, seed):
    rng = np.random.default_rng(seed)
    delivery_s, revisit_s = HOUR_S * rng.uniform(0.5, 6), HOUR_S * rng.uniform(2, 12)
    terms = {"accepted_fraction": rng.uniform(0.3, 1), "lead_hours": rng.uniform(0, 4)}
    providers = [seller(delivery_hours=delivery_s / HOUR_S, **terms)]
    settings = {"events.revisit_hours": revisit_s / HOUR_S, "search.seed": seed}
    own, offered = (images_by_event(row, providers, settings) for row in (OWN, ONLY_A))
    settings["imagery.buy"], count = buy, 0
    both = images_by_event(OWN | ONLY_A, providers, settings)
    for (mine, _), (theirs, _), (joint, _) in zip(own, offered, both, strict=True):
        bought = {t for t in theirs[:1] if t + delivery_s < min(mine, default=math.inf)}
        for t in theirs * (buy != "first"):
            if buy == "all":
                is_had = any(t <= other <= t + min(delivery_s, revisit_s) for other in mine)
            else:
                is_had = any(other // revisit_s == t // revisit_s for other in [*mine, *bought])
            bought |= set() if is_had else {t}
        assert joint == sorted([*mine, *bought])
        count += len(bought)
    row = scored(OWN | ONLY_A, providers, **settings)
    assert count and row["images_bought"] == pytest.approx(count / 6)
    assert row["performance"] == pytest.approx(np.mean([one.performance for _, one in both]))


def test_the_first_image_is_the_one_that_is_delivered_first():
    providers = [seller("a", delivery_hours=8.0), seller("b", delivery_hours=1.0, lead_hours=5.0)]
    settings = GROUND | {"imagery.buy": "first"}
    each = [by_event(row, providers, **settings) for row in (OWN, ONLY_A, {"providers": "b"})]
    hours = np.array([column(rows, "delivery_hours") for rows in each])
    joint = by_event(OWN | {"providers": "b + A"}, providers, **settings)
    assert set(hours.argmin(axis=0)) == {0, 1, 2}
    assert (column(joint, "delivery_hours") == hours.min(axis=0)).all()
    row = scored(OWN | {"providers": "a+b"}, providers, **settings)
    assert row["images_bought"] == pytest.approx((hours.argmin(axis=0) > 0).sum() / 6)
    assert {row["first_image_satellite"].partition(":")[0] for row in joint} >= {"a", "b", "1"}


def test_without_a_ground_segment_a_further_provider_never_delays_the_first_image():
    providers = [seller("a", delivery_hours=24.0), seller("b", lead_hours=6.0)]
    a, b, both = (
        column(
            by_event({"providers": own}, providers, **{"imagery.buy": "first"}), "first_image_hours"
        )
        for own in ("a", "b", "a+b")
    )
    assert (a < b).any() and (both == np.minimum(a, b)).all()


def test_a_map_from_both_is_no_later_than_from_either_and_buys_less():
    providers = [seller(accepted_fraction=0.3, delivery_hours=2.0, usd_per_scene=1e3, **MAPPER)]
    settings = AREAS | GROUND | {"imagery.buy": "first"}
    designs = OWN_MAPPERS, ONLY_A, OWN_MAPPERS | ONLY_A
    own, alone, both = (
        column(by_event(row, providers, **settings), "mapped_delivery_hours") for row in designs
    )
    assert (both <= np.minimum(own, alone) + 1e-9).all()
    assert (both < np.minimum(own, alone) - 0.1).any()
    rows = [scored(row, providers, **settings) for row in designs]
    assert 0 == rows[0]["images_bought"] < rows[2]["images_bought"] < rows[1]["images_bought"]
    assert rows[2]["mapped_delivery_hours"] == pytest.approx(both.mean())


def test_the_footprints_in_the_schedule_give_the_bill_and_the_map():
    prices = {"usd_per_scene": 1000.0, "usd_per_km2": 2.0, "min_km2": 2000.0}
    providers = [seller(accepted_fraction=0.3, delivery_hours=2.0, **prices, **MAPPER)]
    settings = AREAS | GROUND | {"imagery.buy": "first", "monte_carlo.final_decks": 1}
    design, whole = OWN_MAPPERS | ONLY_A, QUICK | {"providers": providers} | settings
    listed = recon.schedule(TYPHOONS, [design], settings=whole)
    bought = [row for row in listed if row["satellite"].startswith("a: ")]
    scenes = sum(math.ceil(row["length_km"] / 50 - 1e-6) for row in bought)
    km2 = sum(np.clip(row["length_km"] * row["width_km"], 2000, 6000) for row in bought)
    row = scored(design, providers, **settings)
    assert 0 < len(bought) < len(listed) and row["images_bought"] == scenes
    assert row["imagery_cost_musd"] == pytest.approx((1000 * scenes + 2 * km2) / 1e6)
    # A map is complete when one of the listed acquisitions is delivered.
    for event in by_event(design, providers, **settings):
        start = datetime.datetime.fromisoformat(event["time_utc"])
        hours = [
            (datetime.datetime.fromisoformat(one["delivered_utc"]) - start).total_seconds() / HOUR_S
            for one in listed
            if one["event"] == str(event["event"]) and one["delivered_utc"]
        ]
        assert np.abs(np.subtract([*hours, 72], event["mapped_delivery_hours"])).min() < 0.01


def test_the_purchase_in_the_manual():
    """Each typhoon gets one image: 25 km² at $40, for 0.2 $M a year and 2025's dollars."""
    provider = seller(usd_per_km2=40.0, usd_per_scene=150.0, musd_per_year=0.2, dollar_year=2025)
    settings = {"imagery.buy": "first", "spacecraft.lifetime_years": 5.0, "events.months": None}
    settings |= {"events.interval_deviation_days": 0.0, "events.mean_interval_days": 90.0}
    row = scored(ONLY_A, [provider], **settings)
    assert row["images_bought"] == 20
    assert row["cost_musd"] == row["imagery_cost_musd"] == pytest.approx(1.023)


def test_the_years_add_up_and_prices_are_converted():
    provider = seller(usd_per_scene=2000.0, musd_per_year=0.5, dollar_year=2020)
    settings = {"cost.discount_rate": 0.1, "requirements.peak_year_musd.max": 500.0}
    for design in (ONLY_A, OWN | ONLY_A):
        row = scored(design, [provider], **settings)
        whole = QUICK | settings | {"providers": [provider]}
        years = recon.evaluate(TYPHOONS, [design], settings=whole, by_year=True)
        assert column(years, "discounted_spending_musd").sum() == pytest.approx(row["cost_musd"])
        assert column(years, "spending_musd").max() == pytest.approx(row["peak_year_musd"])
    parts = ("development", "production", "launch", "operations", "imagery")
    assert sum(row[f"{part}_cost_musd"] for part in parts) == pytest.approx(row["cost_musd"])
    face = scored(ONLY_A, [provider])
    # The CPI-U rose by about 24% from fiscal 2020 to 2025.
    assert face["cost_musd"] / (1.5 + 0.002 * face["images_bought"]) == pytest.approx(
        1.24, abs=0.01
    )
