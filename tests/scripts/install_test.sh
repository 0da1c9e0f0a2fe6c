#!/bin/bash
# Installs the build into an empty prefix, runs the main job from there, and builds the example of
# the C++ interface against it. Usage: install_test.sh PROGRAM
set -euo pipefail
build=$(dirname "$(realpath "$1")")
example=$(realpath "$(dirname "$0")/../api_example")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

cmake --install "$build" --prefix "$work/first" >/dev/null
mv first prefix # An installation can be moved.
prefix/bin/bifsweep run --model budworm --scheme euler,neds --vary r=0.3:4:50 --set dt=1 -o b.h5 --quiet
prefix/bin/bifsweep plot b.h5 -o b.png
test -s b.png
PYTHONPATH=prefix/lib/python3/dist-packages /usr/bin/python3 -B -c 'import bifsweep; bifsweep.open("b.h5")'
zcat prefix/share/man/man1/bifsweep.1.gz >page
grep -q '^\.SS audit' page
test "$(find prefix/include -type f)" = prefix/include/bifsweep/bifsweep.hpp

cp -r "$example" example
cmake -S example -B example/build -DCMAKE_PREFIX_PATH="$work/prefix" >/dev/null
cmake --build example/build >/dev/null
diff <(example/build/logistic_sweep) - <<'END'
K = 2: x = 2
K = 4: x = 4
K = 6: x = 6
stable up to dt = 0.5
flip at r = 2
cancelled
5 of 5 cells
refused: --set: dt must be above 0, but is -1
refused: 'scheme' holds text; use read_text
END
