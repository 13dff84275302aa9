"""Compares a run of `simulate --stages cancel,compress` with an independent implementation, slot for slot.

The folder given holds the run's output and its `schedule.csv`. The module `referee` must be on the path.
"""

import importlib
import json
import sys
from pathlib import Path


def main(folder: Path) -> None:
    referee = importlib.import_module("referee")
    run = json.loads((folder / "report.json").read_text())
    flights = referee.read_schedule(folder / "schedule.csv")
    rationed = referee.ration(flights, referee.minute(run["start"]), referee.minute(run["end"]), run["rates"])
    for name, slots in [("rationed.csv", rationed), ("final.csv", referee.compress(rationed))]:
        ours = [(row["time"], row["flight"], row["scheduled"]) for row in referee.rows(folder / name)]
        for row, slot in zip(ours, slots, strict=True):
            carried = (slot.flight.name, referee.stamp(slot.flight.arrival)) if slot.flight else ("", "")
            if row != (referee.stamp(slot.time), *carried):
                sys.exit(f"{name} has {row}, and the referee {slot}")
    print(f"{len(rationed)} slots agree, after rationing and after Compression")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
