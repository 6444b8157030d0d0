#!/usr/bin/env bash
# Installs the last commit in two clean environments, from a wheel and from git. Uses the first as a
# new user would, outside the checkout, and checks that the second is the same.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset PYTHONPATH
cd "$scratch"
list_architectures="import recon.missions; print(*recon.missions.architecture_homes())"

# Usage: install FOLDER PIP_ARGUMENT...
install() {
    mkdir "$1"
    "${PYTHON:-python3}" -m venv "$1/environment"
    "$1/environment/bin/python" -m pip install --quiet --no-compile "${@:2}"
}

use() {
    cd "$1"
    # The environment is not activated, so Recon must find its own mpiexec.
    local recon=(env PATH=/usr/bin:/bin environment/bin/recon)
    "${recon[@]}" --version
    "${recon[@]}" init
    # Without its mission's example, the job would be bare.
    grep --quiet '^\[events\]' job.toml
    "${recon[@]}" run --ranks 2 --set search.max_evaluations=300 > front.csv
    test "$(wc -l < front.csv)" -gt 1
    "${recon[@]}" report job.h5 --out report.html
    "${recon[@]}" export job.toml front.csv --format tle --start 2030-01-01 > fleet.tle
    test -s report.html -a -s fleet.tle
    local small=(--set search.max_evaluations=150) one
    for one in $(environment/bin/python -c "$list_architectures"); do
        "${recon[@]}" init "$one.toml" --architecture "$one"
        "${recon[@]}" run "$one.toml" "${small[@]}" > "$one.csv"
        "${recon[@]}" status "$one.h5" | grep --quiet finished
    done
    for one in buy-or-own cyclones; do
        "${recon[@]}" init --study "$one"
        "${recon[@]}" decks "$one/job.toml" > /dev/null
    done
    for one in fleet floods wildfires; do
        "${recon[@]}" init --study "$one"
        # Areas are slow to simulate, and a budget has an answer sooner than a need does.
        local cap=search.max_evaluations=$([ "$one" = floods ] && echo 120 || echo 400)
        "${recon[@]}" run "$one/study.toml" --out "$one/runs" --set "$cap"
        "${recon[@]}" report "$one/runs" --out "$one.html"
        grep --quiet 'Recommended: design' "$one.html"
    done
    cd ..
}

# Building from a clone shows files that were never committed.
git clone --quiet "$repository" source
"${PYTHON:-python3}" -m venv builder
builder/bin/python -m pip wheel --quiet --no-deps --wheel-dir dist ./source
rm -rf source
install wheel "$(echo "$scratch"/dist/*.whl)[mpich]"
use wheel
# Older pip takes no file address without a host.
install git --no-deps "recon-constellation @ git+file://localhost$repository"
for part in recon 'recon_constellation-*/METADATA' 'recon_constellation-*/entry_points.txt'; do
    diff --recursive --exclude __pycache__ {wheel,git}/environment/lib/*/site-packages/$part
done
echo "The install from a wheel works, and that from git has the same files."
