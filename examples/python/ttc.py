"""Top trading cycles, as a mechanism for Slotbook. docs/mechanisms.md explains what it reads and prints.

Each flight points at the earliest slot that it can have. A slot points at its flight or, if that is cancelled, at the
most urgent flight of its airline. Every cycle trades. No flight lands later, so it gains only from open slots.

    slotbook-admin simulate --mechanism 'python3 examples/python/ttc.py'
"""

import json
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any


@dataclass(eq=False)
class Flight:
    name: str
    airline: str
    cancelled: bool
    slot: str
    earliest: int
    urgency: float


def urgency(flight: dict[str, Any]) -> float:
    """The points that a minute costs it, where it is now."""
    for (start, low), (end, high) in pairwise(flight["points"] or []):
        if start < flight["time"] <= end:
            return float(high - low) / int(end - start)
    return 0.0


def trade(flights: list[Flight], times: dict[str, int]) -> None:
    """Gives each flight its new slot. They come in the order of their slots, which are all of one airport and kind."""
    holders = {flight.slot: flight for flight in flights}
    waiting = sorted((flight for flight in flights if not flight.cancelled), key=lambda flight: -flight.urgency)

    def wish(flight: Flight) -> str:
        return next((slot for slot in holders if flight.earliest <= times[slot] < times[flight.slot]), flight.slot)

    def claimant(slot: str) -> Flight:
        own = (flight for flight in waiting if flight.airline == holders[slot].airline)
        return next(own, waiting[0]) if holders[slot].cancelled else holders[slot]

    while waiting:
        path = [waiting[0]]
        while (following := claimant(wish(path[-1]))) not in path:
            path.append(following)
        cycle = [(flight, wish(flight), claimant(wish(flight)).slot) for flight in path[path.index(following) :]]
        for flight, slot, claimants_slot in cycle:
            if (holder := holders.pop(slot)).cancelled:
                holder.slot, holders[claimants_slot] = claimants_slot, holder
            flight.slot = slot
            waiting.remove(flight)


def plan(offers: dict[str, Any]) -> Iterator[Flight]:
    lands = {row["flight"]: row["lands"] for row in offers["flights"]}
    ready = {turn["second"]: lands[turn["first"]] + turn["minutes"] for turn in offers["turns"]}
    markets: dict[tuple[str, str], list[Flight]] = {}
    for row in offers["flights"]:
        earliest = max(row["from"], ready.get(row["flight"], 0))
        flight = Flight(row["flight"], row["airline"], row["cancelled"], row["slot"], earliest, urgency(row))
        markets.setdefault((row["airport"], row["kind"]), []).append(flight)
    for flights in markets.values():
        trade(flights, {row["slot"]: row["time"] for row in offers["flights"]})
        yield from flights


if __name__ == "__main__":
    print("flight,slot", *(f"{flight.name},{flight.slot}" for flight in plan(json.load(sys.stdin))), sep="\n")
