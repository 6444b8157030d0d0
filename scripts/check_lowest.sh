#!/usr/bin/env bash
# Installs the last commit in a clean environment with the lowest declared version of every
# dependency, and puts each of them to work. Old versions have wheels only for the oldest Python.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset PYTHONPATH
cd "$scratch"

git clone --quiet "$repository" source
"${PYTHON:-python3}" -m venv environment
export PATH="$scratch/environment/bin:$PATH" NUMBA_CACHE_DIR="$scratch/cache"
python source/scripts/lowest_versions.py > lowest.txt
install=(python -m pip install --quiet --no-compile --constraint lowest.txt)
# Without isolation, the lowest setuptools does the build.
"${install[@]}" setuptools wheel
"${install[@]}" --no-build-isolation "./source[mpich]" hypothesis import-linter pytest
(cd source && lint-imports --no-cache)
# From here on, only the installed package can be imported.
rm -rf source/recon

recon --help > /dev/null
recon run --help > /dev/null
recon init
recon run --ranks 2 --set search.max_evaluations=300 > front.csv
test "$(wc -l < front.csv)" -gt 1
recon report job.h5 --out report.html --plots plots
test -s report.html -a -n "$(ls plots)"

# The release's output of every command, and what that leaves out: Excel, catalogues, GIS files, the solver, the
# progress bar, each format of plots, figures, maps, and numba's private parts. Collecting the report's tests also
# imports matplotlib early, which keeps its deprecation warnings out of the compared output.
cd source
RECON_LONG_TESTS=1 python -m pytest -q -p no:cacheprovider \
    tests/release \
    tests/files/test_workbooks.py \
    tests/files/test_columns.py \
    tests/files/test_text.py \
    tests/files/gis/test_{vectors,rasters,services}.py \
    tests/missions/imaging/test_published_catalogues.py \
    tests/missions/regional/test_pearls.py::test_the_programme_equals_enumeration \
    tests/cli/test_run.py::test_a_plain_start_uses_its_cores_and_shows_a_bar_on_a_terminal \
    tests/report/test_command.py \
    tests/api/test_showing.py \
    tests/analysis/test_coverage_command.py \
    tests/test_jit.py::test_the_installed_numba_needs_no_fallback
echo "The lowest declared versions work."
