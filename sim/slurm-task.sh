#!/bin/sh
# One task of a job array. Arguments: the folder for its log, the number of the array's task 0, and the command.
set -eu
folder=$1
task=$(($2 + SLURM_ARRAY_TASK_ID))
shift 2
exec "$@" "$task" >>"$folder/$task.log" 2>&1
