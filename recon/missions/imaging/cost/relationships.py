"""Cost-estimating relationships for the space segment (Legge sections 3.4.1, 3.4.2 and 3.4.4)."""

import math
from typing import Self, TypeVar

from pydantic import model_validator

from recon.jit import kernel
from recon.missions.imaging.money import THESIS_YEAR, DollarYear, last_index_year
from recon.settings import Section, key

Priced = TypeVar("Priced", bound=Section)


class Cost(Section):
    """Money, operations, and the thesis's relationships in millions of FY2010 dollars.

    D is the aperture, m the dry mass.
    """

    dollar_year: DollarYear | None = None
    """Fiscal year of every dollar in the results, the requirements and the search's ε. Each price
    is converted from its own year, by the CPI-U. Unset, it is 2010."""
    last_index_year: DollarYear | None = None
    """Later fiscal years take this year's price index. Unset, it is the last year that Recon ships.
    A run that names a later year records it, so that a newer index leaves its costs as they are."""
    discount_rate: float = key(0.0, 0, 1)
    """Yearly rate, beyond inflation, at which payments within the life are discounted to its
    start: operations, replacements and dated launches."""
    build_years: float = key(0.0, 0, 20)
    """A launch, its satellites and a new platform's development are paid evenly over this time
    before the launch. With 0 they are paid at the launch, or in year 0 if it has no date."""
    operations_musd_per_year: float = key(0.0, 0, 1e4)
    """Operations, whatever the number of satellites."""
    operations_musd_per_satellite_year: float = key(0.0, 0, 1e3)
    """Operations for each satellite, and each spare."""
    station_usd_per_minute: float = key(0.0, 0, 1e4)
    """Price of antenna time."""
    station_minutes_per_day: float = key(0.0, 0, 1440)
    """Antenna time that each satellite uses."""
    operations_dollar_year: DollarYear | None = None
    """Fiscal year of the prices of operations and antenna time. Needed with any of them."""
    learning_factor: float = key(0.9, 0.5, 1)
    """Share of the unit cost that is left after each doubling of production."""
    telescope_musd: float = key(38.0, 0, 1e4)
    """Telescope cost at D = 1 m."""
    telescope_exponent: float = key(1.6, 0, 5)
    """Its exponent of D."""
    sensor_musd: float = key(1.983, 0, 1e3)
    """Cost of a 1 kg focal plane array."""
    sensor_exponent: float = key(0.89, 0, 5)
    """Its exponent of the array's mass."""
    sensor_mass_kg: float = key(16.0, 0, 1e4)
    """Mass of the array at the reference aperture."""
    sensor_aperture_m: float = key(0.7, 0.01, 10)
    """That reference aperture."""
    sensor_mass_exponent: float = key(3.0, 0, 5)
    """Exponent of D in the array's mass."""
    recurring_ratio: float = key(0.4, 0, 10)
    """First-unit cost over non-recurring cost, where a model gives only one figure."""
    sscm_below_kg: float = key(200.0, 0, 1e5)
    """Below this mass the Small Satellite Cost Model (SSCM) applies alone."""
    uscm_above_kg: float = key(400.0, 0, 1e5)
    """Above this mass the Unmanned Space Vehicle Cost Model 8 (USCM) applies alone."""
    sscm_bus_base_musd: float = key(1.064, 0, 1e3)
    """SSCM bus: constant term."""
    sscm_bus_musd: float = key(0.0355, 0, 1e3)
    """SSCM bus: coefficient of the power of m."""
    sscm_bus_exponent: float = key(1.261, 0, 5)
    """SSCM bus: exponent of m."""
    sscm_wrap_factor: float = key(1.434, 1, 10)
    """SSCM: bus with integration, programme and ground equipment, over bus."""
    uscm_bus_musd_per_kg: float = key(0.1102, 0, 1e3)
    """USCM non-recurring bus cost."""
    uscm_wrap_factor: float = key(1.621615, 1, 10)
    """USCM non-recurring: integration (1.195) times programme (1.357)."""
    uscm_ground_musd: float = key(0.000969408, 0, 1e3)
    """USCM ground equipment: coefficient (0.000432 × 2.244) of the bus cost in thousands."""
    uscm_ground_exponent: float = key(0.907, 0, 5)
    """USCM ground equipment: exponent of the bus cost."""
    uscm_unit_musd: float = key(0.2895, 0, 1e3)
    """USCM first bus: coefficient of the power of m."""
    uscm_unit_exponent: float = key(0.716, 0, 5)
    """USCM first bus: exponent of m."""
    uscm_unit_wrap_factor: float = key(1.48368, 1, 10)
    """USCM first unit: integration (1.124) times programme (1.32)."""

    @model_validator(mode="after")
    def _check_blend_range(self) -> Self:
        if self.sscm_below_kg >= self.uscm_above_kg:
            raise ValueError("sscm_below_kg must be less than uscm_above_kg")
        return self

    @model_validator(mode="after")
    def _operations_keys_are_complete(self) -> Self:
        if bool(self.station_usd_per_minute) != bool(self.station_minutes_per_day):
            raise ValueError("station_usd_per_minute and station_minutes_per_day need each other")
        if self.has_operations and not self.operations_dollar_year:
            raise ValueError("prices of operations need their operations_dollar_year")
        return self

    def index_year(self, year: int | None) -> int:
        """Return the year whose price index stands for a fiscal year."""
        shipped = last_index_year()
        return min(year or THESIS_YEAR, self.last_index_year or shipped, shipped)

    def with_index_year(self, priced: Priced) -> Priced:
        """Return a table of prices whose `dollar_year` is replaced by its `index_year`."""
        year = self.index_year(dict(priced)["dollar_year"])
        return priced.model_copy(update={"dollar_year": year})

    @property
    def has_operations(self) -> bool:
        """Whether operations cost anything."""
        yearly = self.operations_musd_per_year, self.operations_musd_per_satellite_year
        return any((*yearly, self.station_usd_per_minute))


@kernel
def payload_musd(cost: Cost, aperture_m: float) -> float:
    """Return the cost of the telescope and its sensor (Legge eqs. 3.33-3.37).

    By default that is 38 D^1.6 + 1.983 m^0.89, with a sensor mass of m = 16 (D / 0.7)³.
    """
    scale = aperture_m / cost.sensor_aperture_m
    sensor_kg = cost.sensor_mass_kg * scale**cost.sensor_mass_exponent
    telescope_musd = cost.telescope_musd * aperture_m**cost.telescope_exponent
    return telescope_musd + cost.sensor_musd * sensor_kg**cost.sensor_exponent


@kernel
def _sscm_musd(cost: Cost, dry_mass_kg: float, payload_musd: float) -> tuple[float, float]:
    bus_musd = cost.sscm_bus_base_musd + cost.sscm_bus_musd * dry_mass_kg**cost.sscm_bus_exponent
    development_musd = cost.sscm_wrap_factor * bus_musd + payload_musd
    return development_musd, cost.recurring_ratio * development_musd


@kernel
def _uscm_musd(cost: Cost, dry_mass_kg: float, payload_musd: float) -> tuple[float, float]:
    payload_development_musd = payload_musd / (1 + cost.recurring_ratio)
    bus_musd = cost.uscm_bus_musd_per_kg * dry_mass_kg
    ground_musd = cost.uscm_ground_musd * (1000 * bus_musd) ** cost.uscm_ground_exponent
    unit_musd = cost.uscm_unit_musd * dry_mass_kg**cost.uscm_unit_exponent
    unit_musd += cost.recurring_ratio * payload_development_musd
    return (
        cost.uscm_wrap_factor * (bus_musd + payload_development_musd) + ground_musd,
        cost.uscm_unit_wrap_factor * unit_musd,
    )


@kernel
def satellite_musd(cost: Cost, aperture_m: float, dry_mass_kg: float) -> tuple[float, float]:
    """Return the non-recurring and the first-unit cost (Legge eqs. 3.39 and 3.40, corrected).

    Each is small + w (large − small), with w rising from 0 to 1 between the two models' masses.
    """
    if math.isinf(dry_mass_kg):
        return math.inf, math.inf
    payload = payload_musd(cost, aperture_m)
    small, large = _sscm_musd(cost, dry_mass_kg, payload), _uscm_musd(cost, dry_mass_kg, payload)
    weight = (dry_mass_kg - cost.sscm_below_kg) / (cost.uscm_above_kg - cost.sscm_below_kg)
    weight = min(max(weight, 0.0), 1.0)
    return small[0] + weight * (large[0] - small[0]), small[1] + weight * (large[1] - small[1])


@kernel
def production_units(cost: Cost, satellites: int) -> float:
    """Return the cost of a batch over that of its first unit: Σ n^log₂(learning).

    These are Legge's eqs. 3.49 and 3.50.
    """
    exponent = math.log2(cost.learning_factor)
    total = 0.0
    for unit in range(1, satellites + 1):
        total += unit**exponent
    return total
