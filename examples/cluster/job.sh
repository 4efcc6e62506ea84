#!/usr/bin/env bash
#SBATCH --job-name=esdg
#SBATCH --ntasks=64
#SBATCH --time=12:00:00
#SBATCH --signal=USR1@300
#SBATCH --output=esdg-%j.log
#
# Usage: sbatch job.sh CASE.ini [OPTION]...
# Runs the case for as long as the job may, and submits itself again until the case is done.
set -uo pipefail

job_number=${ESDG_JOB_NUMBER:-1}
most_jobs=${ESDG_MOST_JOBS:-50}
read -ra launcher <<<"${ESDG_LAUNCHER:-srun}"

# scancel sends SIGTERM. The shell acts on it once the solver has written its checkpoint, and the chain ends there.
cancelled=false
trap 'cancelled=true' TERM

# The time that is left works with any launcher; the signal above reaches only tasks that srun started.
limit=()
time_left=$(squeue --noheader --jobs "$SLURM_JOB_ID" --format %L)
if [[ $time_left == *:* ]]; then limit=(--wall-limit "$time_left"); fi

"${launcher[@]}" esdg-solve --restart auto "${limit[@]}" "$@"
status=$?

if ((status != 75)) || $cancelled; then exit "$status"; fi
if ((job_number >= most_jobs)); then
    echo "job.sh: the case is not done after $job_number jobs; submit it again to go on" >&2
    exit "$status"
fi
# What was given on sbatch's own command line is not inherited, so the size of the job is passed on.
ESDG_JOB_NUMBER=$((job_number + 1)) sbatch --ntasks "$SLURM_NTASKS" "$0" "$@"
