"""The titles and units under which a report shows the imaging columns."""

from recon.missions.imaging.job.layers import LAYER_2
from recon.missions.imaging.metrics.figures import Figures, survey_column
from recon.report.glossary import COMMON

# Further surveys are shown under the names of their columns.
_TITLED_SURVEYS = 20
GLOSSARY = COMMON.extended(
    titles={
        "global_altitude_km": "Altitude",
        "altitude_offset_km": "Height above the repeat track",
        "raan_offset_deg": "Turn of the nodes",
        "raan_extent": "Spread of the nodes",
        "sun_synchronous": "Sun-synchronous",
        "asymmetric_walker": "Asymmetric Walker",
        "images_per_day": "Images a day",
        "first_image_hours": "Time to the first image",
        "mean_gap_hours": "Mean gap",
        "longest_gap_hours": "Longest gap",
        "missed_fraction": "Events missed",
        "delivery_hours": "Time to the first delivery",
        "undelivered_fraction": "Events without a delivery",
        "displaced_fraction": "Images lost to other events",
        "mapped_fraction": "Share of the area mapped",
        "mapped_hours": "Time until mapped",
        "mapped_delivery_hours": "Time until the map is delivered",
        "survey_fraction": "Share of the surveys done",
        **{survey_column(k): f"Share of survey {k} done" for k in range(1, _TITLED_SURVEYS + 1)},
        "last_arrival_days": "Last satellite in service after",
        "disposal_years": "Time to re-entry",
        "peak_year_musd": "Spending in the dearest year",
        "cost_p80_musd": "Cost not exceeded four times in five",
        "imagery_cost_musd": "Imagery cost",
        "images_bought": "Scenes bought",
        "description": "In words",
        "performance": "Performance",
    },
    measures={
        "missed_fraction": "share",
        "undelivered_fraction": "share",
        "displaced_fraction": "share",
        "mapped_fraction": "share",
        "survey_fraction": "share",
        "images_per_day": "count a day",
        "performance": "share of the ideal",
        "launches": "count",
    },
)._replace(
    figures=Figures._fields, spellings={**COMMON.spellings, LAYER_2.rstrip("_"): "second layer's"}
)
