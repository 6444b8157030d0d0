"""Coverage results as a file: a page, a picture, or GeoJSON."""

import math
from pathlib import Path

from recon.analysis.coverage.computation import CoverageResult
from recon.analysis.coverage.summary import describe_case, headline_and_figures
from recon.analysis.map_files import is_geojson, write_geojson, write_map

SUBJECT = "Coverage"


def write_coverage(result: CoverageResult, out: Path) -> None:
    """Write the results in the format of the file's extension."""
    warned = result.case.warnings
    if is_geojson(out):
        features = (
            (
                {"type": "Point", "coordinates": [row["longitude_deg"], row["latitude_deg"]]},
                {name: None if math.isnan(cell) else cell for name, cell in row.items()},
            )
            for row in result.rows()
        )
        return write_geojson(out, SUBJECT, features, warned)
    # This is slow to import.
    from recon.analysis.coverage.pictures import charts_of

    answer, facts = headline_and_figures(result), describe_case(result.case)
    return write_map(out, SUBJECT, answer, facts, charts_of(result), warned)
