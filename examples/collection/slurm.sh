#!/usr/bin/env bash
# Submits the jobs of parallel.sh as a Slurm job array.
#
#   [CODEC=aqp] [OPTIONS='--error 2e-4'] slurm.sh SCANS ENCODED [options of sbatch]
#
# The scans are dealt to at most TASKS tasks; Slurm's usual limit is 1001. Each task's messages go
# to ENCODED/.jobs. Once the array has ended, submit it again to do what is still missing.
set -euo pipefail
# shellcheck source=examples/collection/plan.sh
source "$(dirname "$(realpath "$0")")/plan.sh"

[[ ${TASKS:=1000} =~ ^[1-9][0-9]*$ ]] || trouble "TASKS is '$TASKS'; give a number from 1"
tasks=$((count < TASKS ? count : TASKS))
# Slurm runs a copy of the task's script, which so must be told where the others are.
exec sbatch --job-name "aqp-$CODEC" --array "0-$((tasks - 1))" --chdir "$encoded/.jobs" "${@:3}" \
  "$here/slurm-task.sh" "$here/job.sh" "$list" "$tasks" "$scans" "$encoded" "$CODEC" "${options[@]}"
