#!/bin/bash
# tests/run.sh BUILD TEST...: runs tests from the repository's root, JOBS at a time, against BUILD/ttdg.
#
#   */unit/*   a cmocka program, under mpirun on each of PROCESSES (sanitized ones on 3 processes only)
#   *.py       a pytest file
#   others     a cmocka program that starts the solver itself
#
# A run that exceeds TIME_LIMIT seconds, or that runs no test, fails. Logs stay in BUILD/logs.
set -u

build=$(realpath "$1")
shift
logs=$build/logs
: "${PROCESSES:=1 2 3 7}" "${JOBS:=$(nproc)}" "${TIME_LIMIT:=600}" "${MPIRUN:=mpirun}" "${PYTHON:=python3}"
read -ra mpirun <<<"$MPIRUN"

# shellcheck source=support/environment.sh
source tests/support/environment.sh
export TTDG=$build/ttdg

count() { grep -acE "$1" "$2"; }

# run NAME COMMAND...: prints a line, and the log on failure; appends "passed failed skipped" to the tally.
run() {
  local name=$1 log=$logs/${1//[\/ ]/_}.log started=$SECONDS scratch verdict=ok
  shift
  scratch=$(mktemp -d) # Open MPI's jobs race to create and remove a shared one
  TMPDIR=$scratch timeout --kill-after 10 "$TIME_LIMIT" "$@" </dev/null >"$log" 2>&1 &
  trap 'kill $!; wait' TERM # timeout leads a process group, which the terminal's Ctrl-C does not reach
  wait $!
  local code=$? passed failed skipped
  rm -rf "$scratch"

  passed=$(count '^\[ +OK \]|^PASSED ' "$log")
  skipped=$(count '^\[ +SKIPPED \] .*[^:]$|^SKIPPED ' <(sed '/ test(s) run\.$/q' "$log"))
  failed=$(count '^\[ +FAILED +\]|^(FAILED|ERROR) ' <(sed '/ test(s) run\.$/q' "$log"))
  if ((code != 0 || failed > 0 || passed + skipped == 0)); then
    verdict=FAILED failed=$((failed > 0 ? failed : 1))
    ((code == 124)) && echo "Stopped after $TIME_LIMIT s." >>"$log"
  fi
  echo "$passed $failed $skipped" >>"$logs/tally"
  printf '%-6s %-58s %3d passed %4d s\n' $verdict "$name" "$passed" $((SECONDS - started))
  [[ $verdict == ok ]] || tail -n 100 "$log" | sed 's/^/     | /'
}

# Runs that share the machine get a core each. An MPI process that waits yields its core, and would lose a
# whole time slice to another run at every message.
read -ra cores < <(taskset --cpu-list --pid $$ | sed 's/.*: //' | tr , '\n' |
  awk -F- '{ for (core = $1; core <= $NF; core++) printf "%d ", core }')
holders=()

start() {
  local slot pin=()
  while (($(jobs -rp | wc -l) >= JOBS)); do wait -n; done
  for ((slot = 0; slot < JOBS - 1; slot++)); do kill -0 "${holders[slot]:-none}" 2>/dev/null || break; done
  ((JOBS > 1 && JOBS <= ${#cores[@]})) && pin=(taskset --cpu-list "${cores[slot]}")
  run "$1" "${pin[@]}" "${@:2}" &
  holders[slot]=$!
}

trap 'jobs -rp | xargs -r kill; wait; exit 130' INT TERM
rm -rf "$logs"
mkdir -p "$logs"
touch "$logs/tally"

for test; do
  name=${test##*tests/} counts=$PROCESSES
  [[ $test == */sanitize/* ]] && name="$name sanitized" counts=3
  case $test in
  *.py) start "$name" "$PYTHON" -m pytest -q -rA -p no:cacheprovider "$test" ;;
  */unit/*) for n in $counts; do start "$name on $n" "${mpirun[@]}" -n "$n" "$test"; done ;;
  *) start "$name" "$test" ;;
  esac
done
wait

awk '{ passed += $1; failed += $2; skipped += $3 }
     END { printf "%d passed, %d failed%s\n", passed, failed, skipped ? ", " skipped " skipped" : ""
           exit failed || !passed }' "$logs/tally"
