"""Times icoFoam by its log, read from standard input, and reports on the case in the current folder."""
import glob
import json
import re
import sys
import time

import numpy as np

ranks, dimension, cells, steps = map(int, sys.argv[1:])

lines: list[str] = []
start = stop = 0.0
for line in sys.stdin:
    if line.startswith("Starting time loop"):
        start = time.monotonic()
    elif line.startswith("time step continuity errors"):
        stop = time.monotonic()
    lines.append(line)
log = "".join(lines)
if len(re.findall(r"^Time = ", log, re.M)) != steps or not re.search(r"^End$", log, re.M):
    sys.exit(log[-2000:] + "\ncavity-openfoam: icoFoam did not finish")


def velocities(path: str) -> np.ndarray:
    with open(path, "rb") as file:
        data = file.read()
    match = re.search(rb"internalField\s+nonuniform List<vector>\s+(\d+)\s*\(", data)
    return np.frombuffer(data, float, 3 * int(match[1]), match.end())


u = np.concatenate([velocities(f) for f in glob.glob("**/U", recursive=True) if f.split("/")[-2] != "0"])
assert u.size == 3 * cells**dimension
version = re.search(r"OPENFOAM=(\d+)", log)[1]
iterations = sum(map(int, re.findall(r"Solving for p,.*No Iterations (\d+)", log)))
print(json.dumps({
    "peer": f"OpenFOAM v{version} icoFoam",
    "case": f"{dimension}d",
    "ranks": ranks,
    "unknowns": (dimension + 1) * cells**dimension,
    "seconds": round(stop - start, 4),
    "steps": steps,
    "seconds_per_step": round((stop - start) / steps, 6),
    "pressure_iterations_per_step": round(iterations / steps, 2),
    "kinetic_energy": u @ u / 2 / cells**dimension,
    "peak_memory_mib": round(np.loadtxt("memory").sum() / 1024, 1),
}))
