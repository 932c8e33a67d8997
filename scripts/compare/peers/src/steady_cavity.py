"""Steady lid-driven cavity at Re 1000 on P2/P1: Newton's method with MUMPS and Reynolds continuation."""
import json
import logging
import resource
import sys

import dolfinx
import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem.petsc import assemble_matrix, assemble_vector, create_matrix, create_vector
from mpi4py import MPI
from petsc4py import PETSc

# Reynolds numbers of the Newton steps; the last one is repeated until convergence.
CONTINUATION = [100, 300, 400, 700, 1000]
TOLERANCE, MAX_STEPS = 1e-8, 25
JIT = {"cffi_extra_compile_args": ["-O3", "-march=native", "-ffast-math"]}

logging.disable(logging.INFO)
comm = MPI.COMM_WORLD
cells = int(sys.argv[1])


def on_boundary(x: np.ndarray) -> np.ndarray:
    return np.isclose(x[0], 0) | np.isclose(x[0], 1) | np.isclose(x[1], 0) | np.isclose(x[1], 1)


def on_lid(x: np.ndarray) -> np.ndarray:
    return np.isclose(x[1], 1) & ~np.isclose(x[0], 0) & ~np.isclose(x[0], 1)


def line_extrema(component: fem.Function, axis: int) -> tuple[float, float]:
    """Minimum and maximum of a P2 function on the mesh line where coordinate `axis` is 0.5."""
    space = component.function_space
    x = space.tabulate_dof_coordinates()
    on_line = np.isclose(x[:, axis], 0.5)
    values = np.full(2 * cells + 1, -np.inf)
    values[np.rint(2 * cells * x[on_line, 1 - axis]).astype(int)] = component.x.array[on_line]
    comm.Allreduce(MPI.IN_PLACE, values, MPI.MAX)
    s = np.linspace(0, 1, 201)[:, None]
    samples = (1 - s) * (1 - 2 * s) * values[:-1:2] + 4 * s * (1 - s) * values[1::2] + s * (2 * s - 1) * values[2::2]
    return samples.min(), samples.max()


domain = mesh.create_unit_square(comm, cells, cells, ghost_mode=mesh.GhostMode.none)
W = fem.FunctionSpace(domain, ufl.VectorElement("Lagrange", ufl.triangle, 2) * ufl.FiniteElement("Lagrange", ufl.triangle, 1))
V, Q = W.sub(0).collapse()[0], W.sub(1).collapse()[0]

wall_velocity = fem.Function(V)
wall_velocity.interpolate(lambda x: np.stack((1.0 * on_lid(x), np.zeros(x.shape[1]))))
corner = fem.locate_dofs_geometrical((W.sub(1), Q), lambda x: np.isclose(x[0], 0) & np.isclose(x[1], 0))
bcs = [fem.dirichletbc(wall_velocity, fem.locate_dofs_geometrical((W.sub(0), V), on_boundary), W.sub(0)),
       fem.dirichletbc(fem.Function(Q), corner, W.sub(1))]

w, nu = fem.Function(W), fem.Constant(domain, PETSc.ScalarType(1))
(u, p), (v, q) = ufl.split(w), ufl.TestFunctions(W)
F = (nu * ufl.inner(ufl.grad(u), ufl.grad(v)) + ufl.dot(ufl.grad(u) * u, v) - p * ufl.div(v) - q * ufl.div(u)) * ufl.dx
residual_form, jacobian_form = fem.form(F, jit_params=JIT), fem.form(ufl.derivative(F, w), jit_params=JIT)

comm.barrier()
start = MPI.Wtime()

J, r = create_matrix(jacobian_form), create_vector(residual_form)
update = J.createVecRight()
options = PETSc.Options()
for key, value in {"ksp_type": "preonly", "pc_type": "lu", "pc_factor_mat_solver_type": "mumps"}.items():
    if not options.hasName(key):
        options[key] = value
ksp = PETSc.KSP().create(comm)
ksp.setOperators(J)
ksp.setFromOptions()


def residual(reynolds: float) -> float:
    """Assembles r and returns its norm. w always satisfies the boundary conditions."""
    nu.value = 1 / reynolds
    with r.localForm() as local:
        local.set(0)
    assemble_vector(r, residual_form)
    r.ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)
    fem.petsc.set_bc(r, bcs, scale=0.0)
    return r.norm()


fem.petsc.set_bc(w.vector, bcs)
w.x.scatter_forward()
initial = residual(CONTINUATION[-1])

for steps in range(MAX_STEPS + 1):
    reynolds = CONTINUATION[min(steps, len(CONTINUATION) - 1)]
    reduction = residual(reynolds) / initial
    if reynolds == CONTINUATION[-1] and reduction <= TOLERANCE:
        break
    J.zeroEntries()
    assemble_matrix(J, jacobian_form, bcs=bcs)
    J.assemble()
    ksp.solve(r, update)
    w.vector.axpy(-1, update)
    w.x.scatter_forward()
else:
    sys.exit(f"steady-cavity-dolfinx: no convergence in {MAX_STEPS} Newton steps")

comm.barrier()
seconds = MPI.Wtime() - start

memory = comm.allreduce(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss) / 1024
u_min, _ = line_extrema(w.sub(0).sub(0).collapse(), 0)
v_min, v_max = line_extrema(w.sub(0).sub(1).collapse(), 1)
if comm.rank == 0:
    print(json.dumps({
        "peer": f"DOLFINx {dolfinx.__version__} + MUMPS",
        "ranks": comm.size,
        "cells": cells,
        "unknowns": r.getSize(),
        "seconds": round(seconds, 4),
        "newton_steps": steps,
        "residual_reduction": float(f"{reduction:.3e}"),
        "u_min": u_min,
        "v_min": v_min,
        "v_max": v_max,
        "peak_memory_mib": round(memory, 1),
    }))
