import shutil
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def copy_source():
    """Copies what a build needs into a folder, with the package's links as links."""

    def copy(folder):
        checkout, litter = Path(__file__).parents[1], shutil.ignore_patterns("__pycache__")
        for name in ("corruflow", "geometry", "postprocess", "workflows"):
            shutil.copytree(checkout / name, folder / name, symlinks=True, ignore=litter)
        for name in ("pyproject.toml", "README.md", ".gitignore"):
            shutil.copy(checkout / name, folder)

    return copy


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """No test may rest on a build's proof that an earlier run has left in the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


def pytest_itemcollected(item):
    if "browser" in item.fixturenames:
        item.add_marker(pytest.mark.external)
