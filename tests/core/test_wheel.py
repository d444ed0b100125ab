import subprocess
import sys
import zipfile

import corruflow


def test_the_wheel_ships_its_types_and_the_atlas(tmp_path, copy_source):
    """Without the stubs the lazy names would not load, and without py.typed they would be Any."""
    copy_source(tmp_path)
    build = [sys.executable, "-m", "build", "--no-isolation"]  # the wheel is made from the sdist
    subprocess.run(build, cwd=tmp_path, check=True)
    [wheel] = tmp_path.glob("dist/*.whl")
    assert wheel.name.startswith(f"corruflow-{corruflow.__version__}-")
    with zipfile.ZipFile(wheel) as archive:
        shipped = {name.removeprefix("corruflow/") for name in archive.namelist()}
    assert {"py.typed", "__init__.pyi", "geometry/__init__.pyi"} <= shipped
    assert {
        f"models/atlas/{name}" for name in ("laws.json", "table.csv", "provenance.json")
    } <= shipped
    assert {"workflows/rules/study.smk", "solver/guard.sh", "solver/sha1_overflow.c"} <= shipped
