"""DFG 2D-3 by second-order incremental pressure correction on P2/P1.

BDF2 with an extrapolated advecting velocity. The projected velocity is eliminated, so a step is
one assembled scalar matrix, shared by both components, two velocity solves and one pressure solve:

    (3u - 4u1 + u2)/(2dt) - nu lap u + (w.grad)u + grad(p1 + 4/3 phi1 - 1/3 phi2) = 0,  w = 2u1 - u2
    lap phi = 3/(2dt) div u,    p = p1 + phi
"""
import json
import logging
import sys
from collections.abc import Sequence

import dolfinx
import meshio
import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem.petsc import assemble_matrix
from mpi4py import MPI
from petsc4py import PETSc

NU, DT, HEIGHT, LENGTH = 1e-3, 1 / 1600, 0.41, 2.2
REFRESH = 50  # steps between factorisations of the velocity preconditioner
VELOCITY = {"ksp_type": "gmres", "ksp_rtol": 1e-8, "ksp_initial_guess_nonzero": True,
            "pc_type": "bjacobi", "sub_pc_type": "ilu", "sub_pc_factor_mat_ordering_type": "rcm"}
PRESSURE = {"ksp_type": "preonly", "pc_type": "redundant", "redundant_pc_type": "cholesky",
            "redundant_pc_factor_mat_ordering_type": "nd"}
JIT = {"cffi_extra_compile_args": ["-O3", "-march=native", "-ffast-math"]}

logging.disable(logging.INFO)
comm = MPI.COMM_WORLD
path, steps = sys.argv[1], int(sys.argv[2])


def read_mesh() -> mesh.Mesh:
    points, cells = np.empty((0, 2)), np.empty((0, 3), dtype=np.int64)
    if comm.rank == 0:
        data = meshio.read(path, file_format="gmsh")
        points, cells = data.points[:, :2].copy(), data.cells_dict["triangle"].astype(np.int64)
    return mesh.create_mesh(comm, cells, points, ufl.Mesh(ufl.VectorElement("Lagrange", ufl.triangle, 1)),
                            ghost_mode=mesh.GhostMode.none)


def compiled(form: ufl.Form) -> fem.FormMetaClass:
    return fem.form(form, jit_params=JIT)


def matrix(form: fem.FormMetaClass, bcs: Sequence[fem.DirichletBCMetaClass] = ()) -> PETSc.Mat:
    A = assemble_matrix(form, bcs=list(bcs))
    A.assemble()
    return A


def solver(A: PETSc.Mat, name: str, settings: dict[str, object]) -> PETSc.KSP:
    """PETSC_OPTIONS overrides the settings under the prefix `name`_."""
    options = PETSc.Options(name + "_")
    for key, value in {**settings, "ksp_error_if_not_converged": True}.items():
        if not options.hasName(key):
            options[key] = value
    ksp = PETSc.KSP().create(comm)
    ksp.setOptionsPrefix(name + "_")
    ksp.setOperators(A)
    ksp.setFromOptions()
    ksp.setUp()
    return ksp


def coordinates(space: fem.FunctionSpace) -> np.ndarray:
    """Coordinates of the owned unknowns."""
    return space.tabulate_dof_coordinates()[: space.dofmap.index_map.size_local].T


def on_inlet(x: np.ndarray) -> np.ndarray:
    return np.isclose(x[0], 0)


def on_outlet(x: np.ndarray) -> np.ndarray:
    return np.isclose(x[0], LENGTH)


def on_cylinder(x: np.ndarray) -> np.ndarray:
    # The midpoints of the straight edges lie just inside the circle.
    return np.hypot(x[0] - 0.2, x[1] - 0.2) < 0.05 + 1e-9


def on_dirichlet(x: np.ndarray) -> np.ndarray:
    return on_inlet(x) | on_cylinder(x) | np.isclose(x[1], 0) | np.isclose(x[1], HEIGHT)


domain = read_mesh()
V = fem.FunctionSpace(domain, ("Lagrange", 2))  # one component: both share one matrix
Q = fem.FunctionSpace(domain, ("Lagrange", 1))

xv, xq = coordinates(V), coordinates(Q)
fixed, inlet, cylinder = (np.flatnonzero(f(xv)) for f in (on_dirichlet, on_inlet, on_cylinder))
outlet = np.flatnonzero(on_outlet(xq))
probes = 1.0 * (np.hypot(xq[0] - 0.15, xq[1] - 0.2) < 1e-9) - (np.hypot(xq[0] - 0.25, xq[1] - 0.2) < 1e-9)
assert comm.allreduce(np.count_nonzero(probes)) == 2

a, v, s, q = ufl.TrialFunction(V), ufl.TestFunction(V), ufl.TrialFunction(Q), ufl.TestFunction(Q)
w = [fem.Function(V) for _ in range(2)]
mass_form = compiled(a * v / (2 * DT) * ufl.dx)
helmholtz_form = compiled((1.5 / DT * a * v + NU * ufl.dot(ufl.grad(a), ufl.grad(v))) * ufl.dx)
convection_form = compiled(ufl.dot(ufl.as_vector(w), ufl.grad(a)) * v * ufl.dx)
laplace_form = compiled(ufl.dot(ufl.grad(s), ufl.grad(q)) * ufl.dx)
gradient_forms = [compiled(s * v.dx(i) * ufl.dx) for i in range(2)]

comm.barrier()
start = MPI.Wtime()

M, H, A = matrix(mass_form), matrix(helmholtz_form), matrix(helmholtz_form)
A.setOption(PETSc.Mat.Option.KEEP_NONZERO_PATTERN, True)
A.setOption(PETSc.Mat.Option.NO_OFF_PROC_ZERO_ROWS, True)
fixed_rows = PETSc.IS().createGeneral((fixed + A.getOwnershipRange()[0]).astype(PETSc.IntType), comm)
G = [matrix(f) for f in gradient_forms]
D = [g.copy().transpose() for g in G]
outflow = fem.dirichletbc(PETSc.ScalarType(0), fem.locate_dofs_geometrical(Q, on_outlet), Q)
velocity = solver(A, "velocity", VELOCITY)
pressure = solver(matrix(laplace_form, [outflow]), "pressure", PRESSURE)

u, u1 = ([M.createVecRight() for _ in range(2)] for _ in range(2))
rhs, work, marker, a_marker = (M.createVecRight() for _ in range(4))
p, phi, phi1, p_star, divergence, *g_marker = (G[0].createVecRight() for _ in range(7))
profile = 4 * 1.5 * xv[1, inlet] * (HEIGHT - xv[1, inlet]) / HEIGHT**2

# The force is the momentum residual tested with a marker that is 1 on the cylinder.
marker.array[cylinder] = 1
for i in range(2):
    D[i].mult(marker, g_marker[i])
forces, iterations = np.zeros((steps, 2)), 0

comm.barrier()
ready = MPI.Wtime()

for step in range(steps):
    for i in range(2):
        w[i].vector.array[:] = 2 * u[i].array_r - u1[i].array_r
        w[i].x.scatter_forward()
    H.copy(A, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
    assemble_matrix(A, convection_form)
    A.assemble()
    A.multTranspose(marker, a_marker)
    A.zeroRows(fixed_rows)
    velocity.getPC().setReusePreconditioner(step % REFRESH != 0)

    p_star.array[:] = p.array_r + 4 / 3 * phi.array_r - 1 / 3 * phi1.array_r
    for i in range(2):
        work.array[:] = 4 * u[i].array_r - u1[i].array_r
        M.mult(work, rhs)
        forces[step, i] = rhs.array_r[cylinder].sum()
        G[i].multAdd(p_star, rhs, rhs)
        rhs.array[fixed] = 0
        if i == 0:
            rhs.array[inlet] = np.sin(np.pi * (step + 1) * DT / 8) * profile
        w[i].vector.copy(u1[i])
        velocity.solve(rhs, u1[i])
        iterations += velocity.getIterationNumber()
    u, u1 = u1, u

    D[0].mult(u[0], divergence)
    D[1].multAdd(u[1], divergence, divergence)
    divergence.scale(-1.5 / DT)
    divergence.array[outlet] = 0
    phi, phi1 = phi1, phi
    pressure.solve(divergence, phi)
    p.axpy(1, phi)

    for i in range(2):
        forces[step, i] += g_marker[i].array_r @ p.array_r - a_marker.array_r @ u[i].array_r

comm.barrier()
done = MPI.Wtime()

drag, lift = 2 / 0.1 * comm.allreduce(forces).T  # mean inflow 1, diameter 0.1
difference = comm.allreduce(probes @ p.array_r)
if comm.rank == 0:
    print(json.dumps({
        "peer": f"DOLFINx {dolfinx.__version__}",
        "ranks": comm.size,
        "unknowns": 2 * rhs.getSize() + p.getSize(),
        "seconds": round(done - ready, 4),
        "setup_seconds": round(ready - start, 4),
        "steps": steps,
        "seconds_per_step": round((done - ready) / steps, 7),
        "iterations_per_velocity_solve": round(iterations / (2 * steps), 2),
        "drag_max": drag.max(),
        "drag_max_time": round((drag.argmax() + 1) * DT, 9),
        "lift_max": lift.max(),
        "lift_max_time": round((lift.argmax() + 1) * DT, 9),
        "pressure_difference": difference,
    }))
