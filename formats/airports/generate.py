"""Writes table.txt and LICENSE beside this script, from the PyPI package airportsdata.

pip install airportsdata && python3 formats/airports/generate.py
"""

from collections import defaultdict
from importlib.metadata import distribution
from pathlib import Path

import airportsdata

# Closed or renamed airports that old on-time files still name: IATA, ICAO, zone.
FORMER = [
    ("ISN", "KISN", "America/Chicago"),
    ("PFN", "KPFN", "America/Chicago"),
    ("SXF", "", "Europe/Berlin"),
    ("THF", "EDDI", "Europe/Berlin"),
]


def main() -> None:
    package = distribution("airportsdata")
    airports = {code: (a["icao"], a["tz"]) for code, a in airportsdata.load("IATA").items()}
    taken = {icao for icao, _ in airports.values()}
    for iata, icao, zone in FORMER:
        airports.setdefault(iata, ("" if icao in taken else icao, zone))
    # Files use both of Palm Beach's ICAO codes.
    aliases = [("PBI", "KPBI")]

    zones: dict[str, set[str]] = defaultdict(set)
    for iata, (icao, zone) in airports.items():
        zones[zone].add(iata + (icao if icao.isalnum() else ""))
    for iata, icao in aliases:
        zones[airports[iata][1]].add(iata + icao)

    lines = [
        f"# Made by generate.py from airportsdata {package.version} (MIT; see LICENSE in this folder).",
        "# A time zone, then its airports: three letters of IATA code, followed by the ICAO code if any.",
        *(" ".join([zone, *sorted(codes)]) for zone, codes in sorted(zones.items())),
    ]
    licence = package.read_text("licenses/LICENSE")
    if licence is None:
        raise SystemExit("airportsdata no longer ships licenses/LICENSE")
    here = Path(__file__).parent
    (here / "table.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")
    (here / "LICENSE").write_text(licence, encoding="utf-8")


if __name__ == "__main__":
    main()
