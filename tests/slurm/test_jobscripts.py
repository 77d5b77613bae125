"""The job scripts under a real Slurm. `make test-slurm` starts one, and runs these inside it."""

import csv
import json
import os
import shutil
import subprocess
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SCRIPTS = "job scripts é"
DECK = "my déck; $(touch pwned) 'a'.opts"
FOLDER = 'résultats `touch pwned` "b" *'
LONG = ["-t_end", "1e6"]
SMALL = ["-cells", "16,32,32", "-history_every", "0.5"]
THREE_SECONDS = {"SBATCH_TIMELIMIT": "1", "TTDG_TIME_PERCENT": "5"}  # Slurm's shortest limit is a minute


def call(*words, **environment):
    done = subprocess.run(words, env={**os.environ, **environment}, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    """A user's own copy of the scripts, among names that a shell would misread."""
    if "ttdg-slurm" not in os.environ.get("SLURM_CONF", ""):
        pytest.exit("these tests submit and cancel jobs: run them only by `make test-slurm`")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TTDG_TOOLS", str(ROOT / "tools/ttdg-tools"))
    shutil.copytree(ROOT / "jobscripts", SCRIPTS)
    shutil.copy(ROOT / "inputs/landau.opts", DECK)
    yield
    for job in call("squeue", "--noheader", "--format", "%i").split():
        call("scancel", job)
    print(logs())
    assert not list(tmp_path.rglob("pwned"))


def submit(script, *arguments, flags=(), **environment):
    sbatch = ["sbatch", "--parsable", "--ntasks", "2", *flags]
    return call(*sbatch, f"{SCRIPTS}/{script}.sbatch", DECK, FOLDER, *arguments, **environment)


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.5)


def final_states(job):
    wait_until(lambda: not call("squeue", "--noheader"))
    return call("squeue", "--noheader", "--array", "--states", "all", "--jobs", job, "--format", "%T").split()


def logs():
    return "".join(path.read_text() for path in sorted(Path().rglob("*.out")))


def rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def history(folder):
    return [{**row, "wall_seconds": None} for row in rows(Path(folder, "history.csv"))]


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def run_directly(folder, *options):
    call("mpirun", "-n", "2", os.environ["TTDG"], "-options_file", DECK, "-output_dir", folder, *options)


def lengthen_until_requeued(start):
    """Calls start(t_end) afresh with ever longer runs, however fast the machine. Returns the last job and t_end."""
    for end in (str(10 * 3**power) for power in range(8)):
        shutil.rmtree(FOLDER, ignore_errors=True)
        job = start(end)
        assert set(final_states(job)) == {"COMPLETED"}
        if "part 2" in logs():
            return job, end
    pytest.fail("no job was requeued")


def wait_for_the_run():
    wait_until(lambda: Path(FOLDER, "history.csv").exists())


@pytest.mark.parametrize(("solver", "launcher"), [("tt", "srun --mpi=pmix"), ("full", "mpirun")])
def test_a_requeued_job_has_the_history_of_an_unbroken_run(solver, launcher):
    options = [*SMALL, "-solver", solver, "-t_end"]
    _, end = lengthen_until_requeued(lambda end: submit("production", *options, end, MPIRUN=launcher, **THREE_SECONDS))
    assert summary(FOLDER)["status"] == "finished"
    run_directly("unbroken", *options, end)
    assert history(FOLDER) == history("unbroken")


def test_a_signal_requeues_the_job_and_cancelling_does_not():
    job = submit("production", *LONG)
    wait_for_the_run()
    call("scancel", "--batch", "--signal", "USR1", job)
    wait_until(lambda: "part 2" in logs() and not Path(FOLDER, "summary.json").exists())
    call("scancel", job)
    assert final_states(job) == ["CANCELLED"]
    assert logs().count("requeueing") == 1
    assert summary(FOLDER)["status"] == "stopped"


def test_a_refused_run_fails_and_is_not_requeued_on_an_old_summary():
    job = submit("production", *LONG)
    wait_for_the_run()
    call("scancel", job)
    final_states(job)
    assert summary(FOLDER)["status"] == "stopped"
    assert final_states(submit("production", "-degre", "2")) == ["FAILED"]
    assert "-degre" in logs()
    assert "requeueing" not in logs()


def test_a_sweep_gives_each_task_its_value_as_typed():
    values = ["0", "-1 / 100 * sin(y / 2)", "1e-3 * cos(y/2) ** 2"]
    job = submit("sweep", "-Bz0", *values, "--", "-t_end", "0.1", flags=["--array", "1-3"])
    assert final_states(job) == ["COMPLETED"] * 3
    folders = sorted(Path(FOLDER).iterdir())
    assert len(folders) == 3
    for number, (folder, value) in enumerate(zip(folders, values)):
        run_directly(f"direct{number}", "-Bz0", value, "-t_end", "0.1")
        assert history(folder) == history(f"direct{number}")


def test_the_last_task_of_a_sweep_requeues_only_itself():
    job, _ = lengthen_until_requeued(
        lambda end: submit("sweep", "-t_end", "0.01", end, "--", *SMALL, flags=["--array", "1-2"], **THREE_SECONDS)
    )
    assert "part 2" not in Path(f"ttdg-sweep-{job}_1.out").read_text()
    assert "part 2" in Path(f"ttdg-sweep-{job}_2.out").read_text()


def test_a_sweep_without_an_array_says_which_it_needs():
    assert final_states(submit("sweep", "-degree", "1", "2")) == ["FAILED"]
    assert "--array 1-2" in logs()


def test_a_scaling_job_runs_every_count_within_its_allocation():
    job = submit("scaling", "--", "-t_end", "0.1", flags=["--ntasks", "4"])
    assert final_states(job) == ["COMPLETED"]
    assert [summary(Path(FOLDER, f"n{count}"))["processes"] for count in (1, 2, 4)] == [1, 2, 4]
    assert Path(FOLDER, "scaling.png").exists()


def test_a_submitted_study_is_reported_by_its_last_job():
    study = ["scaling", DECK, "--output", FOLDER, "--processes", "1", "2", "--weak", "--submit"]
    call(os.environ["TTDG_TOOLS"], *study, "--", "-t_end", "0.1", TTDG_JOBSCRIPTS=SCRIPTS)
    wait_until(lambda: not call("squeue", "--noheader"))
    assert [row["processes"] for row in rows(Path(FOLDER, "scaling.csv"))] == ["1", "2"]
