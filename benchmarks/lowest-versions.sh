#!/usr/bin/env bash
# Installs the lowest version of each dependency that pyproject.toml allows, in an environment of
# its own. There it runs the quick tests and the picture tests, which need OpenFOAM and Chromium.
#
#     benchmarks/lowest-versions.sh FOLDER [PYTEST ARGUMENTS]
#
# With arguments, it runs only the tests that they name. The lowest versions are those for
# Python 3.11; if that is not on PATH as python3.11, name it in PYTHON.
set -euo pipefail
folder=$(realpath -m "${1:?usage: benchmarks/lowest-versions.sh FOLDER [PYTEST ARGUMENTS]}")
shift
cd "$(dirname "$0")/.."
python=$folder/bin/python
[[ -x $python ]] || "${PYTHON:-python3.11}" -m venv "$folder"
[[ -x $folder/bin/uv ]] || "$python" -m pip install --quiet uv

# Each bound becomes a pin. A resolver would pass in silence over one that cannot be installed.
"$python" - > "$folder/lowest.txt" <<'END'
import re, tomllib

with open("pyproject.toml", "rb") as file:
    for dependency in tomllib.load(file)["project"]["dependencies"]:
        print(*re.match(r"([\w-]+)>=([\d.]+)", dependency).groups(), sep="==")
END
"$folder/bin/uv" pip install --python "$python" --requirement "$folder/lowest.txt" --editable . \
    build hypothesis playwright pytest "setuptools>=77"

(($#)) && exec "$python" -m pytest "$@"
status=0
"$python" -m pytest -m "not external" || status=$?
"$python" -m pytest -m external tests/postprocess/test_report_pictures.py || status=$?
exit $status
