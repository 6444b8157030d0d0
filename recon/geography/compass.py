"""Latitudes and longitudes as text."""


def latitude_text(latitude_deg: float, decimals: int = 1) -> str:
    """Return a latitude such as `35.7°N`."""
    return f"{abs(latitude_deg):.{decimals}f}°{'S' if latitude_deg < 0 else 'N'}"


def longitude_text(longitude_deg: float, decimals: int = 1) -> str:
    """Return a longitude such as `139.7°E`."""
    if longitude_deg != 180:
        longitude_deg = (longitude_deg + 180) % 360 - 180
    return f"{abs(longitude_deg):.{decimals}f}°{'W' if longitude_deg < 0 else 'E'}"


def place_text(latitude_deg: float, longitude_deg: float) -> str:
    """Return a position such as `35.7°N 139.7°E`."""
    return f"{latitude_text(latitude_deg)} {longitude_text(longitude_deg)}"
