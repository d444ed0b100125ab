"""Meshes beside a caller's own gmsh session, and for OpenFOAM's own tools."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import gmsh
import numpy as np
import pytest

import corruflow
from corruflow.geometry import Chevron
from corruflow.geometry.mesh.blocks import Block, mesh_blocks
from corruflow.solver import process


def test_a_caller_s_gmsh_session_and_our_mesh_do_not_disturb_each_other():
    plates = Chevron(angle=45, depth=2e-3, pitch=6e-3)
    alone = plates.cell(2, symmetric=True)
    gmsh.initialize(interruptible=False)
    try:
        gmsh.model.add("mine")
        gmsh.model.geo.addPoint(0, 0, 0)
        gmsh.model.geo.synchronize()
        gmsh.option.setNumber("Mesh.ElementOrder", 2)
        beside = plates.cell(2, symmetric=True)
        assert (gmsh.model.getCurrent(), gmsh.model.getEntities()) == ("mine", [(0, 1)])
        assert gmsh.option.getNumber("Mesh.ElementOrder") == 2
    finally:
        gmsh.finalize()
    np.testing.assert_array_equal(beside.points, alone.points)


CALLER = """
import locale, resource, signal, subprocess, sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from corruflow.geometry.mesh.blocks import Block, mesh_blocks

def state():  # as the system has it, since Python's own records do not see what C changes
    status = Path("/proc/self/status").read_text().splitlines()
    masks = [int(line.split()[1], 16) for line in status if line.startswith(("SigIgn", "SigCgt"))]
    return {
        "signals": [mask % 2**31 for mask in masks],  # the threads' library takes higher ones
        "locale": locale.setlocale(locale.LC_ALL),
        "environment": subprocess.check_output("env"),
        "limits": Path("/proc/self/limits").read_text(),
    }

for number in (signal.SIGHUP, signal.SIGTERM, signal.SIGUSR1):
    signal.signal(number, print)
locale.setlocale(locale.LC_ALL, "C")
resource.setrlimit(resource.RLIMIT_STACK, (2**22, resource.getrlimit(resource.RLIMIT_STACK)[1]))
before, blocks = state(), [Block(((0, 0), (1, 0), (1, 1), (0, 1)), counts=(2, 2))]
if sys.argv[1] == "main":
    mesh_blocks(blocks)
else:
    ThreadPoolExecutor().submit(mesh_blocks, blocks).result()
print("changed:", *(name for name, value in state().items() if value != before[name]))
"""


@pytest.mark.parametrize("thread", ["main", "another"])
def test_meshing_leaves_the_caller_s_process_as_it_was(thread):
    done = subprocess.run([sys.executable, "-c", CALLER, thread], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("changed:\n", "")


def test_threads_can_mesh_at_once():
    def cells(count):
        return len(mesh_blocks([Block(((0, 0), (1, 0), (1, 1), (0, 1)), (count, 50))]).quads)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(cells, range(50, 58))) == [50 * count for count in range(50, 58)]


@pytest.mark.external
def test_openfoam_opens_the_export_as_it_is(tmp_path):
    surface = {"kind": "chevron", "angle": 55, "depth": "2 mm", "pitch": "6 mm"}
    study = {"surface": surface, "flow": {"reynolds": 5}, "mesh": {"resolution": "coarse"}}
    [folder] = corruflow.mesh(study, out=tmp_path / "out")
    case, meter = folder / "openfoam", process.Meter()
    assert "Mesh OK" in process.run("checkMesh", case, meter)
    assert b"cyclic" in (case / "constant/polyMesh/boundary").read_bytes()

    assert "gmshToFoam -keepOrientation" in (folder / "README.txt").read_text()
    process.run("gmshToFoam", case, meter, "-keepOrientation", "../mesh.msh")
    assert "Mesh OK" in process.run("checkMesh", case, meter)
