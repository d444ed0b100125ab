#!/usr/bin/env bash
# Run a command in the environment of environment.yml, with the checkout installed as editable.
# The environment is kept in build/conda, and is made anew when its files change.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd -P)
prefix=$root/build/conda

if (($# == 0)); then
    echo "usage: bash envs/conda.sh COMMAND [ARGUMENT ...]" >&2
    exit 2
fi
if tool=$(command -v micromamba); then
    create=(create --yes) run=(run)
elif tool=$(command -v conda || command -v "${CONDA_EXE:-conda}"); then
    create=(env create) run=(run --no-capture-output)
else
    echo "This needs micromamba or conda on PATH. Install either, then run it again." >&2
    exit 1
fi

wanted=$(echo "$prefix" | cat - "$root"/envs/{environment.yml,requirements.lock} "$root/pyproject.toml" | sha256sum)
if [[ $(cat "$prefix/made-from" 2>/dev/null) != "$wanted" ]]; then
    echo "Making build/conda from envs/environment.yml" >&2
    rm -rf "$prefix" "$root/build/lib" # setuptools would pack whatever an earlier build has left
    "$tool" "${create[@]}" --quiet --prefix "$prefix" --file "$root/envs/environment.yml" >&2
    "$prefix/bin/python" -m pip install --quiet --disable-pip-version-check --root-user-action=ignore \
        --no-deps --no-build-isolation --editable "$root" >&2
    echo "$wanted" >"$prefix/made-from"
fi
unset CORRUFLOW_OPENFOAM
exec "$tool" "${run[@]}" --prefix "$prefix" "$@"
