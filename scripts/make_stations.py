"""Rebuild recon/data/stations.tsv, and its licence, from the package brahe.

pip install brahe==1.8.0
python scripts/make_stations.py
"""

from importlib import metadata
from pathlib import Path

DATA = Path(__file__).parents[1] / "recon" / "data"
# By brahe's name. The Deep Space Network is left out, as it does not serve low orbits.
NETWORKS = {
    "atlas": "Atlas",
    "aws": "AWS",
    "ksat": "KSAT",
    "leaf": "Leaf",
    "nasa nen": "NASA",
    "ssc": "SSC",
    "viasat": "Viasat",
}
HEADER = """\
# From brahe 1.8.0 (MIT, see brahe-licence.txt), by scripts/make_stations.py.
# network\tsite\tlatitude_deg\tlongitude_deg
"""


def main() -> None:
    from brahe import datasets

    lines = [
        f"{network}\t{site.get_name().removesuffix(' Satellite Station')}"
        f"\t{site.lat:.2f}\t{site.lon:.2f}\n"
        for provider, network in NETWORKS.items()
        for site in datasets.groundstations.load(provider)
    ]
    (DATA / "stations.tsv").write_text(HEADER + "".join(sorted(lines)), encoding="utf-8")
    licence = next(
        file for file in metadata.files("brahe") or () if file.name.startswith("LICENSE")
    )
    (DATA / "brahe-licence.txt").write_text(licence.read_text(), encoding="utf-8")


if __name__ == "__main__":
    main()
