#!/bin/bash
# Builds the wheel with no network, installs it in a new virtual environment outside the checkout,
# and runs tests/python there. Usage: python_test.sh PROGRAM [ARGUMENTS FOR UNITTEST]
set -euo pipefail
program=$(realpath "$1")
root=$(realpath "$(dirname "$0")/../..")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export PYTHONDONTWRITEBYTECODE=1

/usr/bin/python3 -m venv --system-site-packages --without-pip env
BIFSWEEP_PROGRAM=$program env/bin/python -m pip install --quiet --no-index --no-cache-dir "$root"
unset BIFSWEEP_PROGRAM
test "$(env/bin/bifsweep --version)" = "$("$program" --version)"
env/bin/python -m unittest discover --start-directory "$root/tests/python" --pattern '*_test.py' "${@:2}"
