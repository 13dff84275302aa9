"""Writes the two tables of airports, each with its LICENSE, from the PyPI package airportsdata.

formats/airports/table.txt has their codes and time zones, and engine/airports/positions.txt where they are.

pip install airportsdata && python3 formats/airports/generate.py
"""

from collections import defaultdict
from importlib.metadata import distribution
from pathlib import Path
from typing import NamedTuple

import airportsdata


class Airport(NamedTuple):
    icao: str
    zone: str
    latitude: float
    longitude: float
    contiguous_us: bool


# Closed or renamed airports that old on-time files still name.
FORMER = {
    "ISN": Airport("KISN", "America/Chicago", 48.178, -103.642, True),
    "PFN": Airport("KPFN", "America/Chicago", 30.212, -85.683, True),
    "UCA": Airport("KUCA", "America/New_York", 43.145, -75.384, True),
    "SXF": Airport("", "Europe/Berlin", 52.380, 13.523, False),
    "THF": Airport("EDDI", "Europe/Berlin", 52.473, 13.404, False),
}
# Airports that have changed codes: the one that we use, and its others.
ALIASES = {"PBI": ["DJT", "KPBI"], "BSZ": ["FRU", "UAFM"], "NQZ": ["TSE"], "RMO": ["KIV"]}


def load() -> dict[str, Airport]:
    airports = {}
    for code, a in airportsdata.load("IATA").items():
        contiguous_us = a["country"] == "US" and 24 < a["lat"] < 50 and -125 < a["lon"] < -66
        # Most of Indiana kept no summer time until 2006.
        is_indianas = (a["country"], a["subd"], a["tz"]) == ("US", "Indiana", "America/New_York")
        zone = "America/Indiana/Indianapolis" if is_indianas else a["tz"]
        airports[code] = Airport(a["icao"], zone, a["lat"], a["lon"], contiguous_us)
    taken = {airport.icao for airport in airports.values()}
    for code, airport in FORMER.items():
        airports.setdefault(code, airport._replace(icao="") if airport.icao in taken else airport)
    return airports


def zones(airports: dict[str, Airport]) -> list[str]:
    codes: dict[str, set[str]] = defaultdict(set)
    for iata, airport in airports.items():
        codes[airport.zone].add(iata + (airport.icao if airport.icao.isalnum() else ""))
    for iata, others in ALIASES.items():
        codes[airports[iata].zone].update(iata + other for other in others)
    return [
        "# A time zone, then its airports: three letters of IATA code, followed by its other code if any.",
        *(" ".join([zone, *sorted(its)]) for zone, its in sorted(codes.items())),
    ]


def positions(airports: dict[str, Airport]) -> list[str]:
    lines = ["# An IATA code, degrees north, degrees east, and US if it is in the contiguous United States."]
    for iata, airport in sorted(airports.items()):
        mark = " US" if airport.contiguous_us else ""
        lines.append(f"{iata} {airport.latitude:.3f} {airport.longitude:.3f}{mark}")
    return lines


def write(path: Path, lines: list[str]) -> None:
    package = distribution("airportsdata")
    licence = package.read_text("licenses/LICENSE")
    if licence is None:
        raise SystemExit("airportsdata no longer ships licenses/LICENSE")
    credit = f"# Made by generate.py from airportsdata {package.version} (MIT; see LICENSE in this folder)."
    path.write_text("\n".join([credit, *lines]) + "\n", encoding="utf-8")
    path.with_name("LICENSE").write_text(licence, encoding="utf-8")


def main() -> None:
    root, airports = Path(__file__).resolve().parents[2], load()
    write(root / "formats/airports/table.txt", zones(airports))
    write(root / "engine/airports/positions.txt", positions(airports))


if __name__ == "__main__":
    main()
