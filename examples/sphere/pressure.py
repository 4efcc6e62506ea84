"""Prints the last pressure coefficients in a probes file of sphere.ini beside those of potential flow."""

import csv
import math
import sys

AMBIENT_PRESSURE = 1 / 1.4
DYNAMIC_PRESSURE = 0.5 * 0.2**2

with open(sys.argv[1], newline="") as file:
    *_, last = csv.DictReader(file)
print("angle      Cp  potential flow")
for angle in range(0, 91, 15):
    computed = (float(last[f"at{angle}_p"]) - AMBIENT_PRESSURE) / DYNAMIC_PRESSURE
    print(f"{angle:5d} {computed:7.3f} {1 - 2.25 * math.sin(math.radians(angle)) ** 2:7.3f}")
