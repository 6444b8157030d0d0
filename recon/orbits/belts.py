"""The radiation belts, by their usual rough limits above the equator."""

_BELTS_KM = {"inner": (1000, 12_000), "outer": (13_000, 60_000)}


def radiation_belt_warning(altitude_km: float) -> str:
    """Return a warning if an altitude lies in a radiation belt, or else an empty string."""
    for name, (low_km, high_km) in _BELTS_KM.items():
        if low_km <= altitude_km <= high_km:
            return (
                f"At {altitude_km:,.0f} km, satellites fly in the {name} radiation belt (roughly "
                f"{low_km:,} to {high_km:,} km). Shielding and a shorter life are not counted."
            )
    return ""
