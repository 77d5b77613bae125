#include "runs.h"

#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/partition.h"
#include "base/random.h"

const char *shared_path(const Team *team) {
  char path[4096] = "";
  if (team->rank == 0) strncpy(path, temporary_path(), sizeof path - 1);
  team_broadcast(team, 0, path, sizeof path);
  return text("%s", path);
}

int count_rows(const char *folder) {
  const char *path = text("%s/history.csv", folder);
  return file_exists(path) ? max_int(count_occurrences(file_read(path, NULL), "\n") - 1, 0) : 0;
}

static bool has_ended(Child child) {
  siginfo_t about = {0};
  return waitid(P_PID, child.pid, &about, WEXITED | WNOHANG | WNOWAIT) != 0 || about.si_pid != 0;
}

void wait_for_rows(Child child, int rows) {
  for (int waits = 0; count_rows(child.folder) < rows; waits++) {
    if (has_ended(child) || waits == 6000) fail_msg("no row %d:\n%s", rows, child_kill(child).err);
    usleep(20000);
  }
}

int expect_same_rows(const char *path, const char *other) {
  char *header = file_read(path, NULL);
  header[strcspn(header, "\n")] = '\0';
  int rows = 0;
  for (const char *name = strsep(&header, ","); name; name = strsep(&header, ",")) {
    Column one = csv_column(path, name), another = csv_column(other, name);
    rows = min_int(one.rows, another.rows);
    for (int row = 0; row < rows && strcmp(name, "wall_seconds") != 0; row++)
      if (one.value[row] != another.value[row])
        fail_msg("%s in row %d is %.17g, not %.17g", name, row, one.value[row], another.value[row]);
  }
  return rows;
}

void expect_same_tables(const char *folder, const char *other) {
  const char *names[] = {"history.csv", "history_full.csv", "ranks.csv"};
  for (int i = 0; i < 3; i++) {
    const char *one = text("%s/%s", folder, names[i]), *another = text("%s/%s", other, names[i]);
    if (i > 0 && !file_exists(one) && !file_exists(another)) continue;
    assert_int_equal(csv_column(one, "step").rows, csv_column(another, "step").rows);
    expect_same_rows(one, another);
  }
}

const char *fingerprint(const char *folder) {
  return expect_code(shell_run(text("cd '%s' && find . -type f -exec cksum {} + | sort", folder)), 0).out;
}

const char *snapshot_steps(const char *folder) {
  return shell_run(
             text("ls '%s/snapshots' | sed -E 's/^snapshot_0*([0-9]+).h5$/\\1/' | tr '\\n' ' '", folder))
      .out;
}

static void stop_after_rows(Child child, int rows) {
  wait_for_rows(child, rows);
  kill(child.pid, SIGUSR1);
  expect_code(child_wait(child), 75);
}

void expect_survives_kills(int kills, int processes, const char *solver) {
  /* Most of this run's time goes into writing files, so that is where most kills land. */
  const char *options = text(ENDLESS_RUN "-solver %s -restart", solver);
  const char *busy = text("%s -checkpoint_every 0.03 -snapshot_every 0.1", options);
  const char *folder = temporary_path(), *unbroken = temporary_path();
  for (int round = 0; round < kills; round++) {
    int rows = count_rows(folder);
    Child child = program_start_in(folder, processes, "%s", busy);
    bool during_start = round % 5 == 0;
    if (!during_start) wait_for_rows(child, rows + 1);
    usleep((useconds_t)(random_uniform(processes, round) * (during_start ? 400000 : 60000)));
    assert_int_equal(child_kill(child).code, 128 + SIGKILL);
  }
  int rows = count_rows(folder) + 10;
  stop_after_rows(program_start_in(folder, processes, "%s", busy), rows);
  rows = count_rows(folder);
  stop_after_rows(program_start_in(unbroken, processes, "%s", options), rows);

  const char *history = text("%s/history.csv", folder);
  assert_int_equal(expect_same_rows(history, text("%s/history.csv", unbroken)), rows);
  assert_int_equal(count_occurrences(fingerprint(folder), ".part"), 0);
  double time = summary_number(folder, "time");
  assert_int_equal(count_occurrences(snapshot_steps(folder), " "), 1 + (int)(time / 0.1 + 1e-9));
}
