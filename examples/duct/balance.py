"""Compares the last mass flows in the forces files of an inlet and an outlet."""

import csv
import sys


def last_mass_flow(path: str) -> float:
    with open(path, newline="") as file:
        *_, last = csv.DictReader(file)
    return float(last["mass_flow"])


inflow, outflow = -last_mass_flow(sys.argv[1]), last_mass_flow(sys.argv[2])
print(f"mass flow in {inflow:.6g}, out {outflow:.6g}, imbalance {abs(outflow / inflow - 1):.3%}")
