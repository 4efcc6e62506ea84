"""The measurements that need no other solver. Each gives one table."""

from functools import partial
from itertools import product

from plan import Plan
from report import Table, median, ratio, spread
from solver import Solver, Timing, alternate
from vortex import Case, cells_for

SMALLEST_SHARE_SHOWN = 0.005
GROWTH = 10


def speed(solver: Solver, plan: Plan) -> Table:
    table = Table(
        "Speed",
        f"Bytes per node are the peak resident memory less the {solver.empty_bytes / 1e6:.1f} MB of an empty run. "
        "The last columns are the stages' shares of the time.",
    )
    for shape, equations, degree in product(plan.shapes, plan.equations, plan.degrees):
        solver.launcher.announce(f"speed: {shape}, {equations}, N = {degree}")
        cases = [Case(shape, geometry, equations, degree) for geometry in plan.geometries]
        runs = [partial(solver.run, case, cells_for(case, plan.nodes), plan.work) for case in cases]
        timings = dict(zip(plan.geometries, alternate(runs, plan.repeats)))
        for case in cases:
            table.rows.append(speed_row(solver, case, timings))
    return table


def speed_row(solver: Solver, case: Case, timings: dict[str, list[Timing]]) -> dict[str, object]:
    own = timings[case.geometry]
    middle = median(own)
    row = case.columns() | {
        "cells": middle.cells,
        "nodes": middle.nodes,
        "ns/node": middle.ns_per_node,
        "µs/element": middle.us_per_element,
        "spread %": spread(own),
    }
    if len(timings) > 1:
        row["curved/straight"] = ratio(own, timings["straight"]) if case.geometry == "curved" else ""
    row |= {"bytes/node": (middle.peak_bytes - solver.empty_bytes) / middle.nodes, "dt": middle.dt}
    return row | {
        f"{stage.replace('_', ' ')} %": 100 * share
        for stage, share in middle.stage_shares.items()
        if share >= SMALLEST_SHARE_SHOWN
    }


def memory(solver: Solver, plan: Plan) -> Table:
    table = Table("Memory", "The peak resident memory of a whole run, from reading the mesh to the last snapshot.")
    for case in plan.cases():
        solver.launcher.announce(f"memory: {case}")
        runs = [solver.run(case, cells_for(case, plan.nodes), plan.work) for _ in range(plan.repeats)]
        peak, nodes = max(run.peak_bytes for run in runs), runs[0].nodes
        table.rows.append(
            case.columns()
            | {
                "nodes": nodes,
                "peak MB": peak / 1e6,
                "bytes/node": peak / nodes,
                "of which the empty run": solver.empty_bytes / nodes,
            }
        )
    return table


def size(solver: Solver, plan: Plan) -> Table:
    table = Table("Size", f"The cost per node on a mesh, and on one about {GROWTH} times as large.")
    for case in plan.cases():
        solver.launcher.announce(f"size: {case}")
        cells = cells_for(case, plan.nodes)
        nodes = solver.run(case, cells, work=0).nodes
        runs = [partial(solver.run, case, box, plan.work) for box in (cells, cells_for(case, GROWTH * nodes))]
        small, large = alternate(runs, plan.repeats)
        table.rows.append(
            case.columns()
            | {
                "small nodes": small[0].nodes,
                "large nodes": large[0].nodes,
                "small ns/node": float(median(small)),
                "large ns/node": float(median(large)),
                "large/small": ratio(large, small),
                "spread %": spread(small, large),
            }
        )
    return table


def ranks(solver: Solver, plan: Plan) -> Table:
    table = Table("Two ranks", "The efficiency is the time on one rank over twice the time on two, on the same mesh.")
    for case in plan.cases():
        solver.launcher.announce(f"ranks: {case}")
        runs = [partial(solver.run, case, cells_for(case, plan.nodes), plan.work, ranks=count) for count in (1, 2)]
        one, two = alternate(runs, plan.repeats)
        table.rows.append(
            case.columns()
            | {
                "nodes": one[0].nodes,
                "one rank ns/node": float(median(one)),
                "two ranks ns/node": float(median(two)),
                "efficiency %": 100 * ratio(one, two),
                "halo %": 100 * median(two).stage_shares["halo"],
                "spread %": spread(one, two),
            }
        )
    return table


def startup(solver: Solver, plan: Plan) -> Table:
    table = Table("Start-up", "From the start of the process until it is ready for the first step, on two ranks.")
    for case in plan.cases():
        solver.launcher.announce(f"startup: {case}")
        runs = [solver.run(case, cells_for(case, plan.nodes), plan.work, ranks=2) for _ in range(plan.repeats)]
        seconds = [run.setup_seconds for run in runs]
        table.rows.append(
            case.columns() | {"elements": runs[0].elements, "seconds": median(seconds), "spread %": spread(seconds)}
        )
    return table


def instruction_sets(solver: Solver, plan: Plan) -> Table:
    table = Table("Instruction sets", "Nanoseconds per node with each set that this build and this processor have.")
    names = solver.instruction_sets()
    for case in plan.cases():
        solver.launcher.announce(f"isa: {case}")
        cells = cells_for(case, plan.nodes)
        runs = [partial(solver.run, case, cells, plan.work, instruction_set=name) for name in names]
        timings = alternate(runs, plan.repeats)
        table.rows.append(
            case.columns()
            | {name: float(median(own)) for name, own in zip(names, timings)}
            | {f"{name}/{names[0]}": ratio(own, timings[0]) for name, own in zip(names[1:], timings[1:])}
            | {"spread %": spread(*timings)}
        )
    return table


def weights(solver: Solver, plan: Plan) -> Table:
    first = plan.shapes[0]
    table = Table("Partition weights", f"The cost per node of each shape, in per cent of that of {first}.")
    for geometry, equations, degree in product(plan.geometries, plan.equations, plan.degrees):
        solver.launcher.announce(f"weights: {geometry}, {equations}, N = {degree}")
        cases = [Case(shape, geometry, equations, degree) for shape in plan.shapes]
        runs = [partial(solver.run, case, cells_for(case, plan.nodes), plan.work) for case in cases]
        timings = alternate(runs, plan.repeats)
        table.rows.append(
            {"geometry": geometry, "equations": equations, "N": degree, f"{first} ns/node": float(median(timings[0]))}
            | {f"{shape} %": 100 * ratio(own, timings[0]) for shape, own in zip(plan.shapes, timings)}
            | {"spread %": spread(*timings)}
        )
    return table
