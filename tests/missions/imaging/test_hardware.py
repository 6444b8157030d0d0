"""Platforms on offer, today's launches, and money."""

import math

import pytest

import recon
from recon.errors import InputError
from recon.missions.catalogue import load_problem
from recon.missions.imaging.cost.launch import Launch, vehicle_seats
from recon.missions.imaging.cost.rideshare import fare_musd, ride_records
from recon.missions.imaging.money import inflation
from recon.orbits.bodies import DAY_S, EARTH
from recon.orbits.secular import sun_synchronous_inclination_rad
from tests.designs import RECONFIGURABLE, STATIC, entry_of, flown
from tests.fleets import PAIR, saved
from tests.report.pages import chapter
from tests.support import (
    ROOT,
    SCENARIO_1,
    SMALL,
    documented,
    numbers_in,
    recon_here,
    set_options,
    table_of,
)

pytestmark = pytest.mark.filterwarnings("ignore:Costs rest on", "ignore:All costs are given")

CHOOSE = ROOT / "jobs" / "hardware" / "choose.toml"
TODAY = {"platforms": "today", "launch.vehicles": "today", "launch.rideshares": "today"}
TODAY |= {"cost.dollar_year": 2025, "events.resolution_m": 3, "constraints.max_revisit_hours": 2400}
TODAY |= {"launch.min_deployment_altitude_km": 300, "launch.max_deployment_dv_mps": 200}
ONE_PLANE = {"architecture": "static", "planes": 1, "satellites_per_plane": 4, "phasing": 0}
RIDING = ONE_PLANE | {
    "altitude_km": 550,
    "inclination_deg": 97.59,
    "platform": "microsat",
    "launch": "Transporter",
}
INCLINED = RIDING | {"altitude_km": 593, "inclination_deg": 45.6, "launch": "Bandwagon"}
QUOTE = {
    "name": "ours",
    "aperture_m": 0.3,
    "dry_mass_kg": 50,
    "volume_m3": 0.2,
    "unit_cost_musd": 2,
}
QUOTE |= {"propellant_kg": 10, "specific_impulse_s": 220, "dollar_year": 2025}


def described(row, settings=TODAY):
    _, problem, design = entry_of(row, settings)
    found = problem.describe(design)
    return found.figures | {"violations": set(found.violations) - {"max_revisit_hours"}}


def test_the_price_index():
    assert inflation(2010, 2025) == pytest.approx(1.472, abs=5e-4)
    assert inflation(2014, 2025) == pytest.approx(1.356, abs=5e-4)


@pytest.mark.parametrize(
    "row",
    [
        STATIC,
        RECONFIGURABLE,
        {
            "architecture": "rapid_launch",
            "altitude_km": 500,
            "satellites": 4,
            "satellites_per_event": 2,
            "inclination_offset": 0,
            "aperture_m": 0.3,
        },
        RIDING,
    ],
)
@pytest.mark.filterwarnings("ignore:.*is ignored")
def test_the_dollar_year_converts_every_dollar_and_nothing_else(row):
    running = {"cost.operations_musd_per_year": 3, "cost.operations_dollar_year": 2020}
    running |= (
        {"reliability.design_life_years": 3, "reliability.replacement": "relaunch"}
        if "planes" in row
        else {}
    )
    for more in [TODAY] if row is RIDING else [{}, {"observation.sensor": "radar"}]:
        then, now = (described(row, more | running | {"cost.dollar_year": y}) for y in (2010, 2025))
        assert (then.pop("dollar_year"), now.pop("dollar_year")) == (2010, 2025)
        for name, cell in then.items():
            assert now[name] == (
                pytest.approx(cell * 319.997 / 217.369) if name.endswith("_musd") else cell
            )


@pytest.mark.parametrize(
    ("mass_kg", "usd"),
    [(5, 350_000), (50, 350_000), (100, 700_000), (200, 1_400_000), (801, math.inf)],
)
def test_a_rideshare_costs_what_its_price_list_says(mass_kg, usd):
    """SpaceX, February 2026: 350,000 $ for the first 50 kg, and 7,000 $ for each further one."""
    [ride] = ride_records(Launch(rideshares="Transporter").rideshares, 2026)
    assert 1e6 * fare_musd(ride, float(mass_kg)) == pytest.approx(usd)


def test_the_design_that_the_docs_price_by_hand():
    row = RIDING | {
        "pattern": "layered",
        "layer2_platform": "thermal",
        "layer2_launch": "dedicated",
    }
    row |= {
        "layer2_altitude_km": 500,
        "layer2_inclination_deg": 45,
        "layer2_planes": 2,
        "layer2_phasing": 0,
    }
    row |= {
        "layer2_satellites_per_plane": 1,
        "layer2_raan_offset_deg": 0,
        "layer2_anomaly_offset_deg": 0,
    }
    prices = {
        "operations_musd_per_year": 2,
        "operations_musd_per_satellite_year": 0.1,
        "discount_rate": 0.03,
    }
    prices |= {
        "station_usd_per_minute": 10,
        "station_minutes_per_day": 20,
        "operations_dollar_year": 2025,
    }
    found = described(row, TODAY | {f"cost.{name}": value for name, value in prices.items()})
    printed = [
        numbers_in(cells[-1])[0] for cells in documented("hardware.md", "A design priced by hand")
    ]
    dv_mps, wet_kg, development, production, riders, vehicles, operations, total = printed
    assert (found["total_dv_mps"], found["wet_mass_kg"]) == pytest.approx(
        (dv_mps, wet_kg), abs=0.05
    )
    parts = [
        found[f"{name}_cost_musd"] for name in ("development", "production", "launch", "operations")
    ]
    assert [*parts, found["cost_musd"]] == pytest.approx(
        [development, production, riders + vehicles, operations, total], abs=0.006
    )
    assert (
        found["description"] == "4 microsat on the Transporter rideshare; 2 thermal on 2 Electron"
    )
    assert found["violations"] == set()


@pytest.mark.parametrize(
    ("name", "altitude_km", "payload_kg"),
    [("Electron", 500, 200), ("Alpha", 500, 630), ("PSLV-XL", 600, 1750), ("Falcon 9", 500, 11500)],
)
def test_shipped_vehicles_lift_what_their_sources_say_to_a_sun_synchronous_orbit(
    name, altitude_km, payload_kg
):
    launch, radius_km = Launch(vehicles=name), EARTH.radius_km + altitude_km
    orbit = radius_km, sun_synchronous_inclination_rad(radius_km)
    assert vehicle_seats(
        launch.record(), launch.vehicle_records(), *orbit, 1.0, 1e-9
    ) == pytest.approx([payload_kg], rel=0.006)


def test_a_vehicle_keeps_to_its_inclinations():
    row, electron = RIDING | {"launch": "dedicated"}, TODAY | {"launch.vehicles": "Electron"}
    assert described(row | {"inclination_deg": 37}, electron)["launch_vehicles"] == "4 Electron"
    beyond = described(row | {"inclination_deg": 36.9}, electron)
    assert (beyond["violations"], beyond["description"]) == (
        {"launch_vehicles"},
        "4 microsat, which nothing launches",
    )


def test_a_platform_obeys_the_rocket_equation_and_its_tank():
    row = {name: cell for name, cell in RECONFIGURABLE.items() if name != "aperture_m"}
    for reserve_mps in (0, 100, 400):
        found = described(row | {"reconfiguration_dv_mps": reserve_mps}, {"platforms": [QUOTE]})
        assert found["dry_mass_kg"] == 50
        assert 9.80665 * 220 * math.log(found["wet_mass_kg"] / 50) == pytest.approx(
            found["total_dv_mps"]
        )
        assert found["violations"] == ({"propellant_kg"} if found["propellant_kg"] > 10 else set())
        assert (found["propellant_kg"] > 10) == (reserve_mps == 400)
        assert found["production_cost_musd"] == pytest.approx(12 * 2 / inflation(2010, 2025))


def test_a_platform_sees_as_the_same_sensor_does():
    row = {name: cell for name, cell in STATIC.items() if name != "aperture_m"}
    for own, settings in (([QUOTE], {}), ("radar", {"observation.sensor": "radar"})):
        bought = flown(row, {"platforms": own})[3]
        sized = flown(row if settings else STATIC, settings)[3]
        assert [one.figures[:6] for one in bought] == [one.figures[:6] for one in sized]


def test_two_platforms_fly_together_and_cloud_stops_one():
    row = RIDING | {"pattern": "layered", "layer2_platform": "radar", "layer2_altitude_km": 570}
    row |= {"layer2_inclination_deg": 60, "layer2_planes": 2, "layer2_satellites_per_plane": 1}
    row |= {"layer2_phasing": 0, "layer2_raan_offset_deg": 0, "layer2_anomaly_offset_deg": 0}
    for cloud, seeing in ((0, {0, 1, 2, 3, 4, 5}), (1, {4, 5})):
        responses = flown(row, TODAY | {"observation.cloud": cloud})[3]
        assert {k for one in responses for k in one.images["satellite"]} == seeing
    assert described(row)["development_cost_musd"] == 20 + 30
    assert described(row | {"layer2_platform": "microsat"})["development_cost_musd"] == 20
    assert described(row | {"layer2_altitude_km": 700})["violations"] == {"max_altitude_km"}


def test_a_rider_pays_in_delta_v_for_another_orbit():
    speed_mps = [1000 * math.sqrt(EARTH.mu_km3_s2 / (EARTH.radius_km + km)) for km in (550, 600)]
    assert described(RIDING)["deployment_dv_mps"] == 0
    assert described(RIDING | {"altitude_km": 600})["deployment_dv_mps"] == pytest.approx(
        speed_mps[0] - speed_mps[1]
    )
    turn_mps = speed_mps[0] * math.radians(1)
    tilted = RIDING | {"inclination_deg": 98.59}
    assert described(tilted)["deployment_dv_mps"] == pytest.approx(turn_mps, rel=1e-4)
    electric = described(tilted | {"platform": "radar"})
    assert electric["deployment_dv_mps"] == pytest.approx(turn_mps * math.pi / 2, rel=1e-4)
    spiral_days = electric["deployment_dv_mps"] * electric["wet_mass_kg"] / (0.007 * 0.6) / DAY_S
    now = described(tilted | {"platform": "radar"}, TODAY | {"launch.deployment_days": 0})
    assert now["last_arrival_days"] == pytest.approx(spiral_days)
    assert described(RIDING | {"inclination_deg": 60})["violations"] >= {"propellant_kg"}


def node_deg_per_day(altitude_km):
    radius_km = EARTH.radius_km + altitude_km
    rate = (
        -1.5
        * EARTH.j2
        * (EARTH.radius_km / radius_km) ** 2
        * math.sqrt(EARTH.mu_km3_s2 / radius_km**3)
    )
    return math.degrees(rate * math.cos(math.radians(45.6))) * DAY_S


def test_riders_drift_to_their_planes_and_far_planes_get_a_launcher():
    row = INCLINED | {
        "pattern": "asymmetric_walker",
        "altitude_km": 500,
        "planes": 4,
        "satellites_per_plane": 1,
        "raan_extent": 0.5,
    }
    settings = TODAY | {"launch.max_deployment_dv_mps": 0, "launch.max_transfer_days": 400}
    days = 45 / (node_deg_per_day(593) - node_deg_per_day(500))
    _, prepared, _, responses = flown(row, settings)
    assert 2 * days < 400 < 3 * days
    starts_s = prepared.system.fleet.satellites["service_start_s"]
    assert starts_s / DAY_S == pytest.approx([0, days - 90, 2 * days - 90, 0])
    assert (
        described(row, settings)["description"]
        == "4 microsat, 3 on the Bandwagon rideshare and 1 on 1 Electron"
    )
    for one in responses:
        assert (starts_s[one.images["satellite"]] < (one.event["time_days"] + 15) * DAY_S).all()
    # A detour for delta-v brings the last plane within reach.
    detour = described(row, settings | {"launch.max_deployment_dv_mps": 200})
    assert (detour["launch_vehicles"], detour["deployment_dv_mps"] > 55) == ("1 Bandwagon", True)
    assert described(row, settings | {"launch.vehicles": []})["violations"] == {"launch_vehicles"}


def test_a_low_detour_pays_for_its_drag():
    """The plane lies to the west, which only a lower orbit reaches soon."""
    row = INCLINED | {"altitude_km": 450, "planes": 3, "satellites_per_plane": 1}

    def dv_mps(ballistic_kg_m2):
        offer = QUOTE | {"propellant_kg": 40, "ballistic_coefficient_kg_m2": ballistic_kg_m2}
        settings = TODAY | {"platforms": [offer], "launch.max_transfer_days": 300}
        found = described(
            row | {"platform": "ours"}, settings | {"launch.max_deployment_dv_mps": 900}
        )
        return found["deployment_dv_mps"], found["launch_vehicles"]

    (heavy_mps, heavy), (light_mps, light) = dv_mps(1e4), dv_mps(50)
    assert heavy == light == "1 Bandwagon"
    assert light_mps > heavy_mps + 20


def test_a_sun_synchronous_ride_sets_the_local_time():
    for one in flown(RIDING, TODAY | {"events.locations": "Ecuador"})[3]:
        assert one.images["time_s"] / 3600 % 24 == pytest.approx(10.5, abs=0.3)


def test_a_satellite_without_an_engine_must_stay_up_and_come_down():
    dove = QUOTE | {"propellant_kg": 0, "design_life_years": 2, "ballistic_coefficient_kg_m2": 50}
    settings = TODAY | {"platforms": [dove], "constraints.max_disposal_years": 5}
    row = RIDING | {"platform": "ours", "launch": "dedicated"}
    found = {km: described(row | {"altitude_km": km}, settings) for km in (400, 500, 600)}
    assert [one["violations"] for one in found.values()] == [
        {"early_decay"},
        set(),
        {"max_disposal_years"},
    ]
    assert (found[500]["total_dv_mps"], found[500]["wet_mass_kg"]) == (0, 50)
    assert described(row | {"altitude_km": 500, "launch": "Transporter"}, settings)[
        "violations"
    ] == {"propellant_kg"}


def test_the_five_year_rule_spares_a_burn_where_decay_will_do():
    rule = {"constraints.max_disposal_years": 5}
    low, high = (described(STATIC | {"altitude_km": km}, rule) for km in (450, 700))
    assert (low["disposal_dv_mps"], low["disposal_years"] < 5) == (0, True)
    assert high["disposal_dv_mps"] < described(STATIC | {"altitude_km": 700}, {})["disposal_dv_mps"]
    assert (high["disposal_years"], high["violations"]) == (pytest.approx(5, abs=0.01), set())


def test_a_quote_may_build_on_a_shipped_platform():
    quote = {"like": "radar", "name": "quoted", "unit_cost_musd": 9, "dollar_year": 2010}
    [offer] = load_problem(SCENARIO_1, {"platforms": [quote]}).job.platforms
    assert (offer.dry_mass_kg, offer.unit_cost_musd) == (110, 9)
    assert offer.development_cost_musd == pytest.approx(30 / 1.472, rel=1e-3)
    assert offer.illustrative == "what it takes from radar"


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"platforms": "cubsat"}, "not among the shipped platforms.*cubesat"),
        ({"platforms": ["today", "radar"]}, "two platforms have the same name"),
        ({"platforms": [{"like": "radar", "unit_cost_musd": 3}]}, "needs its dollar_year"),
        ({"platforms": [QUOTE | {"dollar_year": 2040}]}, "runs from 1980 to 2026"),
        (
            {"platforms": [{k: QUOTE[k] for k in QUOTE if k != "aperture_m"}]},
            "ours: give aperture_m",
        ),
        ({"platforms": [{k: QUOTE[k] for k in QUOTE if k != "dollar_year"}]}, "dollar_year"),
        ({"platforms": [QUOTE | {"sensor": "radar"}]}, "a radar has no aperture_m"),
        ({"platforms": [QUOTE | {"unit_cost_musd": 2e6}]}, "in dollars, not millions"),
        ({"platforms": "radar", "variables.platform": "microsat"}, "not on offer"),
        ({"launch.vehicles": "Saturn V"}, "not among the shipped vehicles"),
        ({"launch.vehicles": []}, "at least one of vehicles or rideshares"),
        ({"launch.vehicles": "today", "launch.reference_altitude_km": 500}, "quoted for"),
        ({"cost.operations_musd_per_year": 2}, "need their operations_dollar_year"),
        ({"cost.station_usd_per_minute": 10}, "need each other"),
    ],
)
def test_bad_offers_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        load_problem(SCENARIO_1, settings)


def test_a_row_must_name_what_is_on_offer():
    with pytest.raises(InputError, match="platform = 'radr' is not on offer; the nearest is radar"):
        entry_of(RIDING | {"platform": "radr"}, TODAY)
    with pytest.raises(InputError, match="platform is missing; choose from cubesat"):
        entry_of(RIDING | {"platform": ""}, TODAY)
    assert entry_of(RIDING | {"launch": "", "platform": "Radar"}, TODAY).design.items() >= {
        ("launch", "dedicated"),
        ("platform", "radar"),
    }


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"platforms": "today"}, r"no quote: cubesat, microsat, radar, thermal \(all figures\)"),
        ({"launch.vehicles": "Alpha"}, "All costs are given in FY2010 dollars"),
        ({"platforms": [QUOTE | {"specific_impulse_s": 900}]}, "platform ours, 900, is that of an"),
        ({"platforms": [QUOTE], "spacecraft.thrust_n": 1}, r"thrust_n has no effect beside"),
        ({"cost.discount_rate": 0.05}, "no effect without operations"),
        (
            {
                "cost.dollar_year": 2025,
                "launch.vehicles": [
                    {
                        "name": "A",
                        "payload_kg": 900,
                        "volume_m3": 9,
                        "cost_musd": 9,
                        "falloff_mps": 999,
                    }
                ],
            },
            "prices of A are taken to be of FY2010",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_what_a_cost_rests_on_is_said(settings, cause):
    with pytest.warns(UserWarning, match=cause):
        load_problem(SCENARIO_1, settings).check_search()


def test_runs_in_other_dollars_are_converted_to_be_compared(tmp_path):
    static_run = tmp_path / "then.h5"
    recon.run(SCENARIO_1, static_run, settings=SMALL | {"constellation.architecture": "static"})
    settings = SMALL | {"constellation.architecture": "static", "cost.dollar_year": 2025}
    settings["search.cost_epsilon_musd"] = 5 * inflation(2010, 2025)
    recon.run(SCENARIO_1, out=tmp_path / "now.h5", settings=settings)
    done = recon_here("compare", tmp_path / "now.h5", static_run, "--mean")
    assert float(table_of(done.stdout)[0]["value_percent"]) == pytest.approx(0, abs=1e-6)
    assert "converted to FY2025 dollars" in done.stderr
    assert "scenario" not in done.stderr


@pytest.mark.parametrize("method", ["epsilon_nsga2", "niches"])
def test_one_search_chooses_among_all_platforms(tmp_path, method):
    out, settings = (
        tmp_path / "run.h5",
        SMALL | {"search.max_evaluations": 700, "search.method": method},
    )
    front = recon.run(CHOOSE, out=out, settings=settings).front
    assert len({row["platform"] for row in front}) > 1
    for row in front:
        first = f"{row['planes'] * row['satellites_per_plane']} {row['platform']}"
        assert row["description"].startswith(first)
        assert (";" in row["description"]) == bool(row["layer2_satellites_per_plane"])
    table = saved(tmp_path, recon_here("front", out).stdout, "front.csv")
    again = recon.evaluate(CHOOSE, table, settings=settings)
    for name in ("performance", "cost_musd"):
        assert [row[name] for row in again] == pytest.approx([row[name] for row in front])
    story = chapter(out)
    assert "Costs are those of the offers, in FY2025 dollars, with operations" in story.limits[2]
    assert story.lead_charts()[0].x.title == "Cost ($M, FY2025)"
    assert story.design_charts(story.suggested)
    assert any("illustrative" in remark for remark in story.remarks)


def test_real_satellites_respond_as_one_platform(tmp_path):
    words = (
        "respond",
        SCENARIO_1,
        saved(tmp_path, PAIR),
        "--target",
        "24,90",
        "--set",
        "variables.repeat_track=15/1",
    )
    options = set_options({"variables.platform": "radar", "variables.reconfiguration_dv_mps": 400})
    job = saved(tmp_path, 'platforms = "today"', "job.toml")
    with pytest.raises(InputError, match=r"set variables\.platform"):
        recon_here(words[0], job, *words[2:])
    rows = table_of(recon_here(words[0], job, *words[2:], *options).stdout)
    assert {"look_side", "arc_1_mps"} <= rows[-1].keys()


def test_a_rider_ages_on_its_way():
    row = INCLINED | {
        "platform": "cubesat",
        "altitude_km": 500,
        "planes": 4,
        "satellites_per_plane": 1,
    }
    problem, prepared, deck, _ = flown(row, TODAY)
    satellites = problem.lives.for_deck(prepared, deck).fleet.satellites
    assert satellites["service_start_s"].max() > 100 * DAY_S
    assert satellites["service_end_s"] == pytest.approx(3 * 365.25 * DAY_S)


def test_two_layers_on_one_flight_are_lost_together():
    row = RIDING | {
        "pattern": "layered",
        "layer2_platform": "thermal",
        "layer2_launch": "Transporter",
    }
    row |= {
        "layer2_altitude_km": 550,
        "layer2_inclination_deg": 97.59,
        "layer2_planes": 1,
        "layer2_phasing": 0,
    }
    row |= {
        "layer2_satellites_per_plane": 2,
        "layer2_raan_offset_deg": 0,
        "layer2_anomaly_offset_deg": 9,
    }
    assert described(row)["launch_vehicles"] == "1 Transporter"
    problem, prepared, deck, _ = flown(row, TODAY | {"reliability.launch_failure_fraction": 0.5})
    lost = set()
    for deck["failure_seed"] in range(1, 30):
        lost.add(
            int(
                (
                    problem.lives.for_deck(prepared, deck).fleet.satellites["service_end_s"] == 0
                ).sum()
            )
        )
    assert lost == {0, 6}


def test_a_sun_synchronous_design_without_an_engine_can_ride():
    row = {
        name: RIDING[name] for name in ("altitude_km", "planes", "satellites_per_plane", "launch")
    }
    dove = {"like": "cubesat", "name": "dove", "propellant_kg": 0}
    found = described(row | {"architecture": "sun_synchronous"}, TODAY | {"platforms": [dove]})
    assert (found["description"], found["violations"]) == (
        "4 dove on the Transporter rideshare",
        set(),
    )
