#!/usr/bin/env bash
# Install what is missing, and nothing else: system packages, OpenFOAM, then .venv.
set -euo pipefail
cd "$(dirname "$0")/.."

usage="usage: [PYTHON=python3.12] bash envs/setup.sh [--tests] [--no-packages]"
lists=(envs/packages.txt)
use_apt=$(command -v apt-get || true)
for option in "$@"; do
    case $option in
        --tests) lists+=(envs/packages-tests.txt) ;;
        --no-packages) use_apt= ;;
        -h | --help) echo "$usage" && exit 0 ;;
        *) echo "$usage" >&2 && exit 2 ;;
    esac
done

stop() {
    printf '%s\n' "$@" >&2
    exit 1
}

recent() { "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; }

# From Python 3.14 on, the locked immutables has no wheel and must be compiled.
can_install() {
    "$1" -c 'import os, shutil, sys, sysconfig
compiles = shutil.which("cc") and os.path.exists(sysconfig.get_path("include") + "/Python.h")
sys.exit(sys.version_info >= (3, 14) and not compiles)' 2>/dev/null
}

# Leaves $python empty only on a machine that has none, where apt can bring one.
choose_python() {
    local candidates=(.venv/bin/python python3 python3.{13,12,11})
    [[ -z ${PYTHON:-} ]] || candidates=("$PYTHON")
    for python in "${candidates[@]}"; do
        recent "$python" && can_install "$python" && return
    done
    python=
    [[ -z ${PYTHON:-} && -n $use_apt ]] && ! command -v python3 >/dev/null && return
    stop "corruflow needs Python 3.11 to 3.13, or a later one with a C compiler and Python's headers," \
        "but ${PYTHON:-python3} gives: $("${PYTHON:-python3}" -V 2>&1)" \
        "Get one in any of these ways, then run this again:" \
        "  sudo apt-get install python3.11-venv     (Ubuntu 22.04)" \
        "  sudo apt-get install gcc python3-dev     (Python 3.14 or later)" \
        "  uv python install 3.12                   (no root needed)" \
        "  module load python                       (a cluster)" \
        "If it is not on PATH, name it: make setup PYTHON=/path/to/python3"
}

# corruflow's own search, run before corruflow is installed. Status 3: none. 4: unusable.
# 5: its function objects are broken, and there is no compiler to mend them.
look_for_openfoam() {
    if [[ -z $python ]]; then
        command -v foamDictionary || return 3
        return
    fi
    "$python" -B -I - <<'PYTHON'
import runpy, shutil, sys, types

sys.modules["corruflow"] = types.ModuleType("corruflow")
sys.modules["corruflow"].__path__ = ["corruflow"]
installation = runpy.run_path("corruflow/solver/installation.py")
try:
    found = installation["find_openfoam"]()
    sys.exit(5 if not shutil.which("gcc") and not found.function_objects_work() else 0)
except installation["SetupError"] as error:
    print(error)
    sys.exit(3 if isinstance(error, installation["OpenFoamMissing"]) else 4)
PYTHON
}

missing_packages() {
    local wanted
    wanted=$(sed -e 's/#.*//' -e '/^\s*$/d' "${lists[@]}" | sort -u)
    # A package also counts under the names that it provides, as Ubuntu's chromium-browser does.
    dpkg-query -W -f '${db:Status-Status},${Package},${Provides}\n' |
        sed -n 's/^installed,//p' | tr , '\n' | awk '{print $1}' | sort -u |
        comm -13 - <(echo "$wanted")
    if [[ -z $python ]]; then
        echo python3-venv
    elif [[ $python != .venv/* ]] && ! "$python" -c 'import ensurepip' 2>/dev/null; then
        "$python" -c 'import sys; print("python%d.%d-venv" % sys.version_info[:2])'
    fi
}

install_packages() {
    if (($(id -u) != 0)); then
        stop "Some system packages are missing. Run this one command, then run set-up again:" "" \
            "  sudo sh -c 'apt-get update && apt-get install --no-install-recommends $*'" "" \
            "If this machine has them from elsewhere, run: bash envs/setup.sh --no-packages"
    fi
    echo "Installing with apt-get: $*"
    (
        # Debian starts a daemon as it installs it, unless this file forbids that.
        policy=/usr/sbin/policy-rc.d
        if [[ ! -e $policy && " $* " =~ \ (munge|slurmctld|slurmd)\  ]]; then
            trap 'rm -f $policy' EXIT
            printf '#!/bin/sh\nexit 101\n' >$policy
            chmod +x $policy
        fi
        apt-get update -qq || echo "apt-get update failed; trying with the lists that are there." >&2
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
            -o DPkg::Lock::Timeout=300 -o Dpkg::Use-Pty=0 "$@"
    )
    for package in "$@"; do
        if [[ $package =~ ^(munge|slurmctld|slurmd)$ ]]; then
            systemctl disable "$package" >/dev/null 2>&1 || true # nor at the next boot
        fi
    done
}

set_up_system() {
    local packages=() status=0 problem
    problem=$(look_for_openfoam) || status=$?
    if ((status != 0 && status != 5)) && [[ $status != 3 || -z $use_apt ]]; then
        stop "$problem"
    fi
    [[ -n $use_apt ]] || return 0
    mapfile -t packages < <(missing_packages)
    if ((status == 3)); then
        echo "${problem:-OpenFOAM was not found.}"
        echo "With no supported OpenFOAM here, corruflow will use the distribution's package, openfoam (GPL)."
        packages+=(openfoam)
    fi
    if ((${#packages[@]})); then
        install_packages "${packages[@]}"
        choose_python
        status=0
        problem=$(look_for_openfoam) || status=$?
    fi
    case $status in
        0) ;;
        5) install_packages gcc ;; # for corruflow/solver/sha1_overflow.c
        *) stop "$problem" ;;
    esac
}

# Run a step unless it has already succeeded with this file's present content.
when_changed() {
    local file=$1 stamp=.venv/installed/${1##*/}
    shift
    cmp -s "$file" "$stamp" && return
    echo "Installing into .venv from $file"
    "$@"
    cp "$file" "$stamp"
}

set_up_venv() {
    local place=.venv/installed/place
    local pip=(.venv/bin/python -m pip install --quiet --disable-pip-version-check --no-deps)
    # Its scripts hold absolute paths, so a checkout that was moved or copied needs a new one.
    if ! recent .venv/bin/python || [[ ! -e .venv/bin/pip ]] ||
        [[ -e $place && $(<$place) != "$(pwd -P)" ]]; then
        python=$("$python" -c 'import sys; print(sys._base_executable)')
        "$python" -m venv --clear .venv
    fi
    mkdir -p .venv/installed
    [[ -e $place ]] || pwd -P >$place
    [[ -e .venv/bin/corruflow ]] || rm -f .venv/installed/pyproject.toml
    when_changed envs/requirements.lock "${pip[@]}" --use-pep517 -r envs/requirements.lock
    when_changed pyproject.toml "${pip[@]}" --no-build-isolation --editable .
}

choose_python
set_up_system
set_up_venv
