#!/usr/bin/env python3
"""Times esdg-mesh convert on a second-order hybrid mesh from Gmsh, and on ten copies of it stacked into one."""

import argparse
import json
import os
import subprocess
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

HERE = Path(__file__).resolve().parent


def measure(command: list[str]) -> tuple[float, float, float]:
    """Elapsed seconds, processor seconds and peak gigabytes."""
    start = time.monotonic()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"{command[0]} ended with status {process.returncode}")
    return time.monotonic() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e9


def write_stack(source: Path, target: Path, copies: int) -> None:
    """Every other copy is mirrored in z, so that it fits the one below; esdg-mesh has to reorient and glue them."""
    lines = source.read_text().splitlines()
    nodes = [line.rsplit(" ", 1) for line in lines[lines.index("$Nodes") + 2:lines.index("$EndNodes")]]
    elements = [line.split(" ", 5) for line in lines[lines.index("$Elements") + 2:lines.index("$EndElements")]]
    # With a digit in front of every tag, padded to one length, each copy has tags of its own.
    width = len(str(max(len(nodes), len(elements))))
    node_text = "".join("#" + " ".join((tag.zfill(width), xy, "%r\n"))
                        for tag, xy in (start.split(" ", 1) for start, _ in nodes))
    element_text = "".join(
        f"#{tag.zfill(width)} {' '.join(kind)} {' '.join('#' + node.zfill(width) for node in rest.split())}\n"
        for tag, *kind, rest in elements)
    heights = [float(z) for _, z in nodes]
    with target.open("w") as out:
        print(*lines[:lines.index("$Nodes") + 1], copies * len(nodes), sep="\n", file=out)
        for copy in range(copies):
            out.write(node_text.replace("#", str(copy)) % tuple(copy + (1 - z if copy % 2 else z) for z in heights))
        print("$EndNodes", "$Elements", copies * len(elements), sep="\n", file=out)
        for copy in range(copies):
            out.write(element_text.replace("#", str(copy)))
        print("$EndElements", file=out)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for the meshes, which are kept and used again; needs 2 GB")
    parser.add_argument("--program", default=str(HERE.parents[1] / "build/bin/esdg-mesh"))
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    bend, small, large = (options.folder / f"{name}.msh" for name in ("bend", "small", "large"))
    if not bend.exists():
        subprocess.run(["gmsh", "-3", HERE / "bend.geo", "-format", "msh22", "-o", bend], stdout=subprocess.DEVNULL,
                       check=True)
    print("| elements | input MB | elapsed s | processor s | peak GB |\n|---|---|---|---|---|")
    for source, copies in ((small, 1), (large, 10)):
        if not source.exists():
            # In a process of its own, or its memory would count as that of the program started next.
            with ProcessPoolExecutor(1) as pool:
                pool.submit(write_stack, bend, source, copies).result()
        mesh = source.with_suffix(".h5")
        elapsed, processor, peak = measure([options.program, "convert", str(source), "-o", str(mesh)])
        facts = json.loads(subprocess.check_output([options.program, "info", mesh, "--json", "--quiet"]))
        print(f"| {sum(facts['elements'].values())} | {source.stat().st_size / 1e6:.0f} | {elapsed:.1f} "
              f"| {processor:.1f} | {peak:.2f} |", flush=True)


if __name__ == "__main__":
    main()
