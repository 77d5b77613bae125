"""The job scripts under a mock of Slurm that fails on demand, and the environment of each launch."""

import os
import re
import subprocess
import time
from pathlib import Path

import pytest

from ttdg_tools.studies import launch

ROOT = Path(__file__).resolve().parents[2]
DECK = ROOT / "tests/formats/small.opts"
ALWAYS = 1000

# Each call that `fails` names takes one from the count in that file, and times out while any is left.
FAILS = """
fails() {
  left=$(cat "fail-$1" 2>/dev/null || echo 0)
  [ "$left" -gt 0 ] && echo $((left - 1)) >"fail-$1" && echo "error: Socket timed out on send/recv operation" >&2
}
"""
MOCKS = {
    "squeue": """
        for format; do :; done
        field=${format#*%}
        fails "$field" && exit 1
        fails "empty$field" 2>/dev/null && exit 0
        [ "$field$STATE" = Tgone ] && echo "slurm_load_jobs error: Invalid job id specified" >&2 && exit 1
        case $field in o) answer=$SCRIPT ;; L) answer=${LEFT:-1-00:00:00} ;; T) answer=${STATE:-RUNNING} ;; esac
        echo "${format%\\%*}$answer"
    """,
    "scontrol": 'fails requeue && exit 1; echo "$@" >>requeued',
    "sleep": "",
    # It notes what it was given, and stands for a run that reaches its wall limit or is cancelled.
    "launcher": """
        printf '%s\\n' "$*" >>arguments
        [ -d "$TMPDIR" ] && echo "$TMPDIR ${OPENBLAS_NUM_THREADS:-unset}" >>environments
        [ "$CANCEL" ] && until grep -q '^SigCgt:.*[4-7c-f]...$' /proc/$PPID/status; do :; done && kill -TERM $PPID
        mkdir -p run && printf '  "status": "stopped",\\n  "time": %s,\\n' "$(wc -l <arguments)" >run/summary.json
        exit ${CODE:-75}
    """,
}


@pytest.fixture(autouse=True)
def mock_cluster(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, lines in MOCKS.items():
        Path(name).write_text(f"#!/bin/sh\n{FAILS}{lines}\n")
        Path(name).chmod(0o755)
    for name in list(os.environ):
        if re.match("SLURM_|TTDG_TIME|.*_NUM_THREADS", name):
            monkeypatch.delenv(name)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.setenv("MPIRUN", "launcher")


def job(script="production", *arguments, failures=None, **environment):
    for call, count in (failures or {}).items():
        Path(f"fail-{call}").write_text(str(count))
    path = ROOT / f"jobscripts/{script}.sbatch"
    environment = {**os.environ, "SLURM_JOB_ID": "7", "SCRIPT": str(path), **environment}
    command = ["bash", path, DECK, "run", *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60, check=False)


def lines(name):
    return Path(name).read_text().splitlines() if Path(name).exists() else []


def wall_limit():
    found = re.search(r"-wall_limit (\d+)", lines("arguments")[-1])
    return found and int(found[1])


@pytest.mark.parametrize("call", ["o", "L", "T", "emptyo", "emptyL", "emptyT", "requeue"])
def test_a_chain_outlives_a_few_failures_of_any_call(call):
    assert job(failures={call: 3}).returncode == 0
    assert wall_limit() == 86400 * 95 // 100 + 1
    assert lines("requeued") == ["requeue 7"]


@pytest.mark.parametrize("script", ["production", "sweep", "scaling"])
def test_each_script_asks_again_for_its_folder_and_says_when_it_gives_up(script):
    assert "usage" in subprocess.getoutput(
        f"echo 3 >fail-o; SLURM_JOB_ID=7 SCRIPT='{ROOT}/jobscripts/x.sbatch' bash '{ROOT}/jobscripts/{script}.sbatch'"
    )
    done = job(script, failures={"o": ALWAYS})
    assert done.returncode != 0
    assert "squeue gives no answer" in done.stderr


def test_a_run_has_a_wall_limit_even_if_squeue_never_answers():
    assert "within 15 minutes" in job(failures={"L": ALWAYS}).stderr
    assert wall_limit() <= 900
    job(failures={"L": ALWAYS}, SLURM_JOB_END_TIME=str(int(time.time()) + 100000))
    assert 90000 < wall_limit() <= 95001


def test_a_job_without_a_time_limit_has_no_wall_limit():
    job(LEFT="UNLIMITED")
    assert wall_limit() is None


@pytest.mark.parametrize("how", [{"failures": {"T": ALWAYS}}, {"failures": {"emptyT": ALWAYS}}, {"STATE": "SIGNALING"}])
def test_no_answer_and_a_passing_state_are_not_taken_for_a_cancelled_job(how):
    assert job(**how).returncode == 0
    assert lines("requeued") == ["requeue 7"]


@pytest.mark.parametrize(
    "how", [{"STATE": "COMPLETING"}, {"STATE": "gone"}, {"CANCEL": "1", "failures": {"T": ALWAYS}}]
)
def test_a_cancelled_job_is_not_requeued(how):
    done = job(**how)
    assert done.returncode == 75
    assert "stopped by Slurm" in done.stdout
    assert not lines("requeued")


def test_a_job_that_cannot_be_requeued_says_how_to_go_on():
    done = job(failures={"requeue": ALWAYS})
    assert done.returncode == 75
    assert "the same sbatch command continues" in done.stdout


@pytest.mark.parametrize("start", [job, lambda: launch.call_solver([])], ids=["job script", "ttdg-tools"])
def test_each_launch_has_its_own_tmpdir_and_one_blas_thread_unless_asked(start, monkeypatch):
    monkeypatch.setenv("CODE", "0")
    start()
    monkeypatch.setenv("OMP_NUM_THREADS", "4")
    start()
    folders, threads = zip(*(line.rsplit(" ", 1) for line in lines("environments")))
    assert threads == ("1", "unset")
    assert len(set(folders)) == 2
    assert not any(map(os.path.exists, folders))


@pytest.mark.parametrize(("moves", "code", "requeued"), [(True, 0, ["requeue 7"]), (False, 1, [])])
def test_a_convergence_study_is_requeued_while_it_makes_progress(moves, code, requeued):
    progress = "mkdir -p run/p4 && echo '  \"time\": 1,' >run/p4/summary.json" if moves else ""
    Path("tools").write_text(f'#!/bin/sh\necho "$*" >arguments\n{progress}\nexit 75\n')
    Path("tools").chmod(0o755)
    done = job("converge", "--to", "0.01", TTDG_TOOLS="./tools", SLURM_NTASKS="4", LEFT="10:00")
    assert (done.returncode, lines("requeued")) == (code, requeued)
    assert lines("arguments") == [f"converge {DECK} --output run --processes 4 --wall-limit 571 --to 0.01"]


def test_a_convergence_study_is_submitted_with_all_its_arguments(tool):
    Path("sbatch").write_text('#!/bin/sh\necho "$*" >arguments; echo 12\n')
    Path("sbatch").chmod(0o755)
    outcome = tool("converge", DECK, "--submit", "-n", 8, "--coarser", "--columns", "f_l2", "--", "-t_end", 2)
    assert "submitted job 12" in outcome.out
    (words,) = lines("arguments")
    assert "--ntasks=8" in words and words.endswith("small-converge --coarser --columns f_l2 -- -t_end 2")
