"""ramify-submit: writes a batch script for Slurm or PBS Pro, and submits it."""

from __future__ import annotations

import argparse
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

from .batch import Job, quote, script
from .cli import DONE, FAILED, Parser, ToolError, positive_integer, take_option, whole_number
from .launch import Launcher, RunError, has_checkpoint, require_program, run_program
from .schedulers import SUBMITTERS, choose_scheduler
from .sweep import plan_tasks
from .text import file_name

LONGEST_MARGIN = 65535  # the most that sbatch --signal takes
EARLIEST_WARNING = 60  # the seconds by which Slurm may send that signal early
HELP_SECONDS = 30  # for a model to print its options, which may start MPI
# How --help goes on after the kernel's options whose names a model's parameter can take.
KERNEL_HELP = {"summary": r"FILE\s+Write each scenario", "control": r"DIR\s+Take commands"}


def duration(text: str) -> int:
    """In seconds. A bare number is minutes, as it is for sbatch."""
    units = {"s": 1, "": 60, "m": 60, "h": 3600, "d": 86400}
    seconds = 0
    if match := re.fullmatch(r"([0-9]+)([smhd]?)", text):
        seconds = int(match[1]) * units[match[2]]
    elif match := (re.fullmatch(r"([0-9]+)-([0-9]+)(?::([0-9]+)(?::([0-5][0-9]))?)?", text)
                   or re.fullmatch(r"()(?:([0-9]+):)?([0-9]+):([0-5][0-9])", text)):
        seconds = sum(int(part or 0) * units[unit] for part, unit in zip(match.groups(), "dhms"))
    if not seconds:
        raise argparse.ArgumentTypeError(f"{text!r} is not a time such as 90m, 12h or 1-12:00:00")
    return seconds


def plain_word(text: str) -> str:
    """The two schedulers quote directives differently, and neither fully."""
    if not re.fullmatch(r"[A-Za-z0-9_@][A-Za-z0-9_@.,+-]*", text):
        raise argparse.ArgumentTypeError(f"{text!r} may hold only letters, digits and _ @ . , + -")
    return text


def directive(text: str) -> str:
    text = re.sub(r"^#(SBATCH|PBS)\s+", "", text.strip())
    if not text.isprintable() or not text.startswith("-"):
        raise argparse.ArgumentTypeError(f"{text!r} is not one line that starts with a dash")
    return text


def join_directives(argv: list[str]) -> list[str]:
    """A directive starts with a dash, so argparse would take it for an option of ours."""
    argv = list(argv)
    while "--directive" in argv[:argv.index("--") - 1 if "--" in argv else -1]:
        at = argv.index("--directive")
        argv[at:at + 2] = ["=".join(argv[at:at + 2])]
    return argv


def parse(argv: list[str]) -> tuple[argparse.Namespace, list[str]]:
    parser = Parser("ramify-submit", "Writes a batch script for Slurm or PBS Pro, and submits it. "
                    "The job saves before its time limit and requeues until the run is done.",
                    "-- MODEL [ARGUMENT...]")
    add = parser.add_argument
    add("--scheduler", choices=SUBMITTERS, help="(the one that is installed, else slurm)")
    add("--print", "--dry-run", action="store_true", help="print the script; submit nothing")
    add("--nodes", type=positive_integer, default=1, metavar="N", help="(1)")
    add("--ranks", type=positive_integer, metavar="N", help="over all nodes (one per node)")
    add("--time", type=duration, default=3600, help="the wall-time limit, such as 90m, 12h or "
        "1-12:00:00 (1h)")
    add("--queue", type=plain_word, help="the queue or partition")
    add("--account", type=plain_word, help="the account to charge")
    add("--name", type=plain_word, help="the job's name (the model's)")
    add("--module", action="append", default=[], help="a module to load; repeatable")
    add("--directive", type=directive, action="append", default=[],
        help="a further #SBATCH or #PBS line, such as --mem=8G; repeatable")
    add("--launcher", default="mpirun", metavar="COMMAND",
        help="followed by -n N, unless it holds {ranks} (mpirun)")
    add("--dir", type=Path, help="a new folder for script, log and results (NAME-DATE-TIME)")
    add("--sweep", action="append", default=[], metavar="OPTION=V[,V...]",
        help="a job array over a model option, such as seed=1..10 or sync=cmb,hybrid; "
        "repeat it for every combination")
    add("--margin", type=positive_integer, metavar="SECONDS",
        help="how long before the limit to save (300, or a quarter of the limit if that is less)")
    add("--max-requeues", type=whole_number, default=100, metavar="N", help="(100)")
    add("--no-checkpoint", action="store_true", help="neither save nor requeue")
    return parser.parse_with_command(join_directives(argv))


def help_of(program: str) -> str | None:
    try:
        return run_program([program, "--help"], HELP_SECONDS)
    except (RunError, OSError):
        return None


def has_option(command: list[str], name: str) -> bool:
    return any(word.partition("=")[0] in (f"--{name}", f"--ramify-{name}") for word in command)


def has_kernel_option(command: list[str], name: str) -> bool:
    """A model may have a parameter of its own by that name, which only its --help shows."""
    if not has_option(command, name):
        return False
    listing = help_of(command[0])
    return listing is None or bool(re.search(rf"--{name}={KERNEL_HELP[name]}", listing))


def control_option(program: str) -> str | None:
    """The model's name for --control, if it has one. A script is not asked, since it may start the
    run whatever its arguments are."""
    try:
        with open(program, "rb") as file:
            listing = help_of(program) if file.read(4) == b"\x7fELF" else None
    except OSError:
        return None
    found = re.search(rf"(--(ramify-)?control)={KERNEL_HELP['control']}", listing or "")
    return found[1] if found else None


def result_paths(command: list[str], options: argparse.Namespace) -> tuple[dict[str, Path],
                                                                           list[str]]:
    """Takes the options that name results out of the command, so each task can have its own."""
    paths = {"--stats": Path("stats.json")}
    if not options.no_checkpoint:
        paths["--checkpoint"] = Path("checkpoints")
    control = control_option(command[0])
    if control and not any(word.partition("=")[0] in (control, "--ramify-control")
                           for word in command):
        paths[control] = Path("control")
    per_task = [f"--{name}" for name in KERNEL_HELP
                if options.sweep and has_kernel_option(command, name)]
    for option in ("--stats", *per_task, "--output", "--checkpoint"):
        value, command = take_option(command, option)
        if value is None:
            continue
        if options.sweep and (os.path.isabs(value) or ".." in Path(value).parts):
            raise ToolError(f"all tasks of the sweep would write {option} {value}; give a plain "
                            "name, which goes into each task's folder")
        if option == "--checkpoint" and options.no_checkpoint:
            raise ToolError("--no-checkpoint and the model's --checkpoint conflict; drop one")
        paths[option] = Path(value) if options.sweep else Path(value).absolute()
    return paths, command


def choose_margin(options: argparse.Namespace, scheduler: str) -> int:
    margin: int = options.margin or max(1, min(300, options.time // 4))
    if margin > min(options.time - 1, LONGEST_MARGIN):
        raise ToolError(f"--margin must be shorter than --time, and at most {LONGEST_MARGIN}")
    warned = scheduler == "slurm" and not options.no_checkpoint
    if warned and options.time - margin <= EARLIEST_WARNING:
        raise ToolError(f"Slurm may warn {EARLIEST_WARNING} s before the --margin, which leaves no "
                        "time to run; give a longer --time, or --no-checkpoint")
    return margin


def describe(options: argparse.Namespace, command: list[str]) -> Job:
    ranks = options.ranks or options.nodes
    if ranks < options.nodes:
        raise ToolError(f"{ranks} ranks cannot fill {options.nodes} nodes; --ranks counts all")
    scheduler = choose_scheduler(options.scheduler, submitting=not options.print)
    margin = choose_margin(options, scheduler)
    if shutil.which(command[0]) or not (options.module or options.print):
        command = [require_program(command[0], "give the model's path after `--`"), *command[1:]]
    name = options.name or file_name(Path(command[0]).name).replace("=", "_")
    if scheduler == "pbs" and not re.fullmatch(r"[\w.+-]{1,230}", name):
        raise ToolError("a PBS job's name holds at most 230 letters, digits and _ . + -; give "
                        "another --name")
    paths, command = result_paths(command, options)
    resume, command = take_option(command, "--resume")
    return Job(
        scheduler=scheduler, name=name, nodes=options.nodes,
        ranks=ranks, seconds=options.time, margin=margin, queue=options.queue,
        account=options.account, modules=options.module, directives=options.directive,
        start=Path.cwd(),
        folder=(options.dir or Path(f"{name}-{time.strftime('%Y%m%d-%H%M%S')}")).absolute(),
        launcher=Launcher.named(options.launcher).prefix(ranks), command=command, paths=paths,
        first_resume=resume, stops_itself=take_option(command, "--stop-at")[0] is not None,
        max_requeues=options.max_requeues, tasks=plan_tasks(options.sweep))


def require_fresh(job: Job) -> None:
    """The script resumes from whatever it finds, which must not be another run's."""
    if job.folder.exists() and (not job.folder.is_dir() or any(job.folder.iterdir())):
        raise ToolError(f"{job.folder} is in use; name another --dir, or go on with its run by "
                        "submitting the job.sh in it")
    saved = job.folder / job.paths.get("--checkpoint", "")
    if has_checkpoint(saved) and saved.resolve() != Path(job.first_resume or "/").resolve():
        raise ToolError(f"{saved} already holds checkpoints; add --resume {saved} to go on from "
                        "them, or name another folder")


def submitter_environment(job: Job) -> dict[str, str]:
    """sbatch prefers its variables to the script, so a site's defaults would beat our options."""
    ours = ["JOB_NAME", "TIMELIMIT", "ARRAY_INX", "SIGNAL", "REQUEUE", "NO_REQUEUE", "OPEN_MODE",
            *(["PARTITION"] if job.queue else []), *(["ACCOUNT"] if job.account else [])]
    # A PBS job gets this whole environment, and must not take its submitter's task for its own.
    overriding = {"RAMIFY_TASK", *(f"SBATCH_{name}" for name in ours)}
    return {name: value for name, value in os.environ.items() if name not in overriding}


def submit(job: Job) -> None:
    program = require_program(SUBMITTERS[job.scheduler], "run this on a cluster's login node, or "
                              "add --print to see the script")
    require_fresh(job)
    job.folder.mkdir(parents=True, exist_ok=True)
    path = job.folder / "job.sh"
    path.write_bytes(os.fsencode(script(job)))
    # The scheduler's own log goes to the folder that the job is submitted from.
    if subprocess.run([program, path.name], cwd=job.folder, env=submitter_environment(job),
                      check=False).returncode != 0:
        path.unlink()
        raise ToolError(f"{Path(program).name} refused the job, for the reason above; --print "
                        "shows the script", FAILED)
    print(f"The script, log and results are in {job.folder}", file=sys.stderr)
    if Path("control") in job.paths.values():
        folder = job.folder / job.tasks[0].folder if job.tasks else job.folder
        print(f"Once it runs, try: ramify-control {quote(folder)} status", file=sys.stderr)


def main(argv: list[str]) -> int:
    options, command = parse(argv)
    job = describe(options, command)
    if options.print:
        sys.stdout.buffer.write(os.fsencode(script(job)))
    else:
        submit(job)
    return DONE
