#!/usr/bin/env bash
# slurm-task.sh JOB LIST TASKS SCANS ENCODED CODEC [options of the encoder]
# One task of slurm.sh's array: every TASKS-th scan of the list, from the task's own number on.
set -euo pipefail
job=$1 tasks=$3 status=0
mapfile -d '' names <"$2"
export THREADS=${SLURM_CPUS_PER_TASK:-1}

for ((i = SLURM_ARRAY_TASK_ID; i < ${#names[@]}; i += tasks)); do
  "$job" "${@:4:3}" "${names[i]}" "${@:7}" && continue
  echo "failed: ${names[i]}" >&2
  status=2
done
exit $status
