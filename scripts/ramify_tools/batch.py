"""The text of a batch script, for Slurm or PBS Pro. The script needs bash and nothing of ours."""

from __future__ import annotations

import os
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Mapping, Sequence

from .launch import SRUN_WAIT
from .survival import (ALIVE, LIFELESS_SECONDS, LINGER_SECONDS, STATUS_VARIABLE, script_with_flags,
                       survives)
from .sweep import Task


@dataclass(frozen=True)
class Job:
    scheduler: str
    name: str
    nodes: int
    ranks: int
    seconds: int
    margin: int
    queue: str | None
    account: str | None
    modules: Sequence[str]
    directives: Sequence[str]
    start: Path  # the working folder, against which the user's paths were written
    folder: Path
    launcher: Sequence[str]
    command: Sequence[str]
    paths: Mapping[str, Path]  # by option; a relative one lies in the task's folder
    first_resume: str | None
    stops_itself: bool
    max_requeues: int
    tasks: Sequence[Task]

    @property
    def is_array(self) -> bool:
        return len(self.tasks) > 1


def quote(word: str | Path) -> str:
    """Control characters are spelt out, since sbatch rejects a script with a DOS line break."""
    if str(word).isprintable():
        return shlex.quote(str(word))
    return "$'" + "".join(chr(byte) if 32 <= byte < 127 and byte not in b"'\\" else f"\\x{byte:02x}"
                          for byte in os.fsencode(word)) + "'"


def words(command: Iterable[str]) -> str:
    return " ".join(map(quote, command))


def in_folder(path: Path) -> str:
    return quote(path) if path.is_absolute() else f'"$folder"/{quote(path)}'


def clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def slurm_directives(job: Job) -> list[str]:
    saves = "--checkpoint" in job.paths
    settings = [f"--job-name={job.name}", f"--nodes={job.nodes}", f"--ntasks={job.ranks}",
                f"--time={clock(job.seconds)}",
                job.queue and f"--partition={job.queue}",
                job.account and f"--account={job.account}",
                job.is_array and f"--array=0-{len(job.tasks) - 1}",
                saves and f"--signal=B:USR1@{job.margin}",
                "--requeue" if saves else "--no-requeue", "--open-mode=append",
                survives(job.command) and "--no-kill", *job.directives]
    return [f"#SBATCH {setting}" for setting in settings if setting]


def pbs_directives(job: Job) -> list[str]:
    least, fuller = divmod(job.ranks, job.nodes)
    chunks = [f"{nodes}:ncpus={ranks}:mpiprocs={ranks}"
              for nodes, ranks in ((fuller, least + 1), (job.nodes - fuller, least)) if nodes]
    settings = [f"-N {job.name}", f"-l select={'+'.join(chunks)}",
                job.nodes > 1 and "-l place=scatter", f"-l walltime={clock(job.seconds)}",
                job.queue and f"-q {job.queue}", job.account and f"-A {job.account}",
                # PBS refuses an array that is not rerunnable, which some sites make the default.
                job.is_array and "-r y", job.is_array and f"-J 0-{len(job.tasks) - 1}",
                "-j oe", "-V", *job.directives]
    return [f"#PBS {setting}" for setting in settings if setting]


def choose_task(job: Job) -> list[str]:
    if not job.tasks:
        return [f"folder={quote(job.folder)}"]
    index = ("0" if not job.is_array else "${SLURM_ARRAY_TASK_ID:-0}" if job.scheduler == "slurm"
             else "${RAMIFY_TASK:-${PBS_ARRAY_INDEX:-0}}")
    return [f"task={index}", "case $task in",
            *(f"    {number}) folder={task.folder} sweep=({words(task.arguments)}) ;;"
              for number, task in enumerate(job.tasks)),
            '    *) echo "this sweep has no task $task" >&2; exit 2 ;;', "esac",
            f"folder={quote(job.folder)}/$folder"]


SRUN_SETTINGS = f"""\
# srun must pass on this script's environment, and must not wait for ever after a rank's death.
export SLURM_EXPORT_ENV=ALL SLURM_WAIT=${{SLURM_WAIT:-{SRUN_WAIT}}}"""


PBS_SETTINGS = """\
# PBS starts a login shell, which may reset the PATH that mpirun and qsub were found on.
export PATH=${PBS_O_PATH:-$PATH}"""


def prepare(job: Job) -> list[str]:
    return [f"cd {quote(job.start)} || exit", 'mkdir -p "$folder" || exit',
            'exec >>"$folder/log" 2>&1', *([PBS_SETTINGS] if job.scheduler == "pbs" else []),
            *(f"module load {quote(module)} || exit" for module in job.modules),
            *([SRUN_SETTINGS] if job.scheduler == "slurm" else [])]


def build_command(job: Job) -> list[str]:
    lines = [f"launcher=({words(job.launcher)})", f"model=({words(job.command)})"]
    if survives(job.command):
        lines += [*script_with_flags(), f'export {STATUS_VARIABLE}="$folder/status"',
                  f'rm -f "${STATUS_VARIABLE}" "${STATUS_VARIABLE}{ALIVE}"']
    if job.tasks:
        lines.append('model+=("${sweep[@]}")')
    lines += [f"model+=({option} {in_folder(path)})" for option, path in job.paths.items()]
    first = f"model+=(--resume {quote(job.first_resume)})" if job.first_resume else ""
    if "--checkpoint" not in job.paths:
        return [*lines, first]
    saved = in_folder(job.paths["--checkpoint"])
    return [*lines, "", "# Go on from the newest checkpoint, if there is a whole one.",
            f"saved=({saved}/checkpoint-*[0-9])", "if [[ -d ${saved[0]} ]]; then",
            f"    model+=(--resume {saved})", *(["else", f"    {first}"] if first else []), "fi"]


RUN = """\
# SIGUSR1 warns of the time limit, and makes the model save and stop. SIGTERM cancels the job.
trap 'warned=yes interrupted=yes; kill -USR1 "$run"' USR1
trap 'cancelled=yes interrupted=yes' TERM
warned='' cancelled='' interrupted=yes
{timer}"${{launcher[@]}}" "${{model[@]}}" &
run=$!
{watcher}while [[ $interrupted ]]; do
    interrupted=''
    wait "$run"
    status=$?
done"""

WATCHER = f"""\
# The launcher may wait for ever for ranks that are lost, so it is ended once the run has left its
# status, or has stopped giving signs of life.
(
    quiet=0 last=''
    until [[ -s ${STATUS_VARIABLE} ]] || ((quiet > {LIFELESS_SECONDS})); do
        sleep 1
        sign=$(cat "${STATUS_VARIABLE}{ALIVE}" 2>/dev/null)
        [[ $sign && $sign == "$last" ]] && quiet=$((quiet + 1)) || quiet=0
        last=$sign
    done
    sleep {LINGER_SECONDS}
    kill "$run"
) &
watcher=$!
"""

TRUE_STATUS = f"""\
kill "$watcher" 2>/dev/null
# The launcher may also lose the status. A run that has begun and has left none was killed.
if [[ -s ${STATUS_VARIABLE} ]]; then
    status=$(<"${STATUS_VARIABLE}")
elif [[ -e ${STATUS_VARIABLE}{ALIVE} ]] || ((status == 0)); then
    status=137
fi"""

REQUEUE = """\
# Statuses 0 to 2 are final. 75 is "saved and stopped".
if ((status <= 2)) || [[ $cancelled || {unfinished} ]]; then
    exit "$status"
fi
date >>"$folder/requeues"
if (($(wc -l <"$folder/requeues") > {most})); then
    echo "Not done after {most} requeues. Submit this script again to go on."
    exit "$status"
fi
echo "Stopped before the end, with status $status. Requeueing."\
"""

# Only an array may trust these variables: a job that a task submits inherits the task's.
SLURM_TASK = """\
# One task of an array has the id of the whole array, so name the task.
job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"""

SLURM_AGAIN = """\
# A cancellation can reach the ranks before it reaches this script.
[[ $(squeue --noheader --states=all --jobs="$job" --format=%T) != COMPLETING ]] || exit "$status"
scontrol requeue "$job"\
"""

PBS_AGAIN = """\
# qrerun is for operators only, so submit a new job.
qsub "$script"\
"""

PBS_TASK_AGAIN = """\
# qrerun is for operators only, so submit a new job: this task alone, without the array.
grep -av '^#PBS -J ' "$script" | qsub -v "RAMIFY_TASK=$task"\
"""


def run_and_requeue(job: Job) -> list[str]:
    status = [TRUE_STATUS] if survives(job.command) else []
    if "--checkpoint" not in job.paths:
        run = '"${launcher[@]}" "${model[@]}"'
        return ([f"{run} &", "run=$!", f'{WATCHER}wait "$run"', "status=$?", *status,
                 'exit "$status"']
                if status else [f"exec {run}"])
    watcher = WATCHER if status else ""
    # With --survive, a run is killed only if too much has died at once; it then goes on from disk.
    goes_on = [*([] if job.stops_itself else [75]), *([137] if status else [])]
    unfinished = " && ".join(["! $warned", *(f"$status != {each}" for each in goes_on)])
    requeue = REQUEUE.format(most=job.max_requeues, unfinished=f"({unfinished})")
    if job.scheduler == "slurm":
        return [RUN.format(timer="", watcher=watcher), *status, "", requeue,
                SLURM_TASK if job.is_array else "job=$SLURM_JOB_ID", SLURM_AGAIN]
    return ["# PBS sends no warning of its own, so timeout does.",
            f"limit={job.seconds - job.margin}",
            RUN.format(timer="timeout --foreground --preserve-status --signal=USR1 "
                       "$((limit > SECONDS ? limit - SECONDS : 1)) \\\n    ", watcher=watcher),
            *status,
            "((SECONDS < limit)) || warned=yes", "", requeue,
            PBS_TASK_AGAIN if job.is_array else PBS_AGAIN]


def script(job: Job) -> str:
    slurm = job.scheduler == "slurm"
    resubmits = not slurm and "--checkpoint" in job.paths
    parts = [
        # Only a login shell is sure to define `module`.
        ["#!/bin/bash -l" if job.modules else "#!/bin/bash",
         *(slurm_directives(job) if slurm else pbs_directives(job))],
        [*(['script=$(realpath "$0")'] if resubmits else []), *choose_task(job), *prepare(job)],
        build_command(job),
        run_and_requeue(job),
    ]
    return "\n\n".join("\n".join(part).rstrip() for part in parts) + "\n"
