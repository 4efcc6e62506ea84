"""Prints the Strouhal number, mean drag and lift amplitude of the last cycles in a forces file of cylinder.ini."""

import csv
import sys
from statistics import fmean

CYCLES = 4

with open(sys.argv[1], newline="") as file:
    rows = [(float(row["time"]), float(row["cd"]), float(row["cl"])) for row in csv.DictReader(file)]
upward_crossings = [
    t0 - cl0 * (t1 - t0) / (cl1 - cl0) for (t0, _, cl0), (t1, _, cl1) in zip(rows, rows[1:]) if cl0 < 0 <= cl1
]
if len(upward_crossings) <= CYCLES:
    print(f"fewer than {CYCLES} cycles of shedding so far; the last drag coefficient is {rows[-1][1]:.3f}")
else:
    start, end = upward_crossings[-1 - CYCLES], upward_crossings[-1]
    window = [row for row in rows if start <= row[0] <= end]
    print(f"from t = {start:.1f} to {end:.1f}:")
    print(f"Strouhal number {CYCLES / (end - start):.4f}")
    print(f"mean drag coefficient {fmean(cd for _, cd, _ in window):.4f}")
    print(f"lift amplitude {max(abs(cl) for _, _, cl in window):.4f}")
