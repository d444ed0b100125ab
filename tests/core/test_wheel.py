import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]


def test_the_wheel_ships_its_types_and_the_atlas(tmp_path, source_folders):
    """Without the stubs the lazy names would not load, and without py.typed they would be Any."""
    for name in source_folders.values():
        shutil.copytree(CHECKOUT / name, tmp_path / name, ignore=shutil.ignore_patterns("*.pyc"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(CHECKOUT / name, tmp_path)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation"]
    subprocess.run(build, cwd=tmp_path, check=True)
    [wheel] = tmp_path.glob("dist/*.whl")
    with zipfile.ZipFile(wheel) as archive:
        shipped = {name.removeprefix("corruflow/") for name in archive.namelist()}
    assert {"py.typed", "__init__.pyi", "geometry/__init__.pyi"} <= shipped
    assert {
        f"models/atlas/{name}" for name in ("laws.json", "table.csv", "provenance.json")
    } <= shipped
