"""Runs under PyFR's own Python, with a mesh and a case as arguments.

It prints PyFR's version when it is ready. Then, for each count on standard input, it evaluates that many right-hand
sides and prints the CPU seconds that one took. Staying alive lets the solvers alternate without PyFR's long start.
"""

import sys
import time

import numpy as np
import pyfr
from pyfr.backends import get_backend
from pyfr.inifile import Inifile
from pyfr.readers.native import NativeReader
from pyfr.solvers import get_solver

STATE, RATE = 0, 1  # registers of the integrator


def main(mesh_path: str, case_path: str) -> None:
    case = Inifile.load(case_path)
    backend = get_backend("openmp", case)
    system = get_solver(backend, NativeReader(mesh_path).mesh, None, case).system
    system.rhs(0.0, STATE, RATE)
    if not all(np.isfinite(rate).all() for rate in system.ele_scal_upts(RATE)):
        sys.exit("the right-hand side is not finite")
    print(pyfr.__version__, flush=True)
    for count in map(int, sys.stdin):
        started = time.process_time()
        for _ in range(count):
            system.rhs(0.0, STATE, RATE)
        backend.wait()
        print((time.process_time() - started) / count, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
