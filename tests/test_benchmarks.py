"""The benchmarks take hours, so this only starts them, to see that no move has broken one."""

import importlib
import pkgutil
import re
import runpy
import sys
from pathlib import Path

import pytest

import benchmarks

NAMES = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]
CHECKOUT = Path(benchmarks.__file__).parents[1]


@pytest.mark.filterwarnings("ignore:.*found in sys.modules")
@pytest.mark.parametrize("name", NAMES)
def test_a_benchmark_loads_and_lists_its_parts(name, monkeypatch, capsys):
    module = importlib.import_module(f"benchmarks.{name}")
    assert module.__doc__
    if name != "common" and hasattr(module, "command_line"):
        monkeypatch.setattr(sys, "argv", [name, "--help"])
        with pytest.raises(SystemExit) as ended:
            runpy.run_module(module.__name__, run_name="__main__")
        assert ended.value.code == 0 and "all if left out" in " ".join(
            capsys.readouterr().out.split()
        )


def test_the_manual_names_only_benchmarks_that_exist():
    pages = " ".join(page.read_text() for page in CHECKOUT.glob("docs/*.md"))
    named = set(re.findall(r"benchmarks\.([a-z_]+)", pages))
    assert len(named) > 10 and named <= set(NAMES)
