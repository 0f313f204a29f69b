#!/usr/bin/env bash
# Runs the demo, then pytest with the given arguments, on the lowest versions that pyproject.toml allows.
# PYTHON is an interpreter that has uv. The environment is kept in LOWEST.
set -euo pipefail
cd "$(dirname "$0")/.."
python=${PYTHON:-.venv/bin/python}
lowest=$(realpath -m "${LOWEST:-.venv/lowest}")
uv() { "$python" -m uv --quiet "$@"; }

uv venv --allow-existing --python "$python" "$lowest"
rm -f "$lowest/lowest.txt"  # or uv would keep its versions
uv pip compile pyproject.toml --extra all --resolution lowest-direct --python "$lowest" -o "$lowest/lowest.txt"
uv pip install --python "$lowest" --compile-bytecode -r "$lowest/lowest.txt" \
    compliance-checker grimp playwright pylops pytest pytest-xdist \
    "pysurf96; python_version < '3.13' and sys_platform == 'linux' and platform_machine == 'x86_64'"

export PATH=$lowest/bin:$PATH PYTHONPATH=$PWD/src NOISELENS_LOWEST=1 OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
demo=$(mktemp -d)
trap 'rm -rf "$demo"' EXIT
(cd "$demo" && python -m noiselens demo results >log 2>&1) || { tail -50 "$demo/log"; exit 1; }
grep "Verdict: Structure stands above the noise" "$demo/log"
(cd "$demo" && python -m noiselens demo results --profile slurm --dry-run --forceall) >"$demo/log" 2>&1 ||
    { tail -50 "$demo/log"; exit 1; }
# The schema in the repository is as the pinned Pydantic writes it.
python -m pytest -W ignore -k "not the_schema_follow" "$@"
