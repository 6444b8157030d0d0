"""The outlines of events that are areas of a file."""

import numpy as np
import shapely

from recon.arrays import Records
from recon.geography.outlines import Outline, area_sr, polygons_of
from recon.orbits.bodies import EARTH

_DECIMALS = 6


class EventOutlines:
    """Outlines, each with a place of its own. A catalogue of those places then stands for them."""

    def __init__(self) -> None:
        self._outlines: list[Outline] = []
        self._numbers: dict[tuple[float, float], int] = {}
        self._areas_km2: dict[int, float] = {}

    def add(self, outline: Outline) -> tuple[float, float]:
        """Keep an outline, and return the longitude and latitude of a place within it."""
        largest = max(polygons_of(outline), key=shapely.area)
        centre = largest.centroid
        point = centre if largest.contains(centre) else largest.point_on_surface()
        longitude_deg, latitude_deg = round(point.x, _DECIMALS), round(point.y, _DECIMALS)
        while (longitude_deg, latitude_deg) in self._numbers:
            latitude_deg = round(latitude_deg - 10**-_DECIMALS, _DECIMALS)
        self._outlines.append(outline)
        self._numbers[longitude_deg, latitude_deg] = len(self._outlines)
        return longitude_deg, latitude_deg

    def attach_to(self, deck: Records) -> None:
        """Give each event of a deck the number and the area of the outline at its place."""
        places_deg = np.column_stack([deck["longitude_deg"], deck["latitude_deg"]]).tolist()
        for event, (east_deg, north_deg) in zip(deck, places_deg, strict=True):
            number = self._numbers[round(east_deg, _DECIMALS), round(north_deg, _DECIMALS)]
            if number not in self._areas_km2:
                self._areas_km2[number] = area_sr(self[number]) * EARTH.radius_km**2
            event["outline"], event["area_km2"] = number, self._areas_km2[number]

    def __getitem__(self, number: int) -> Outline:
        """Return an outline by its number, counted from 1."""
        return self._outlines[number - 1]
