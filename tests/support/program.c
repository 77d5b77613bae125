#include "program.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/memory.h"

enum { TEXT_BYTES = 1 << 16, POLL_MILLISECONDS = 5 };

typedef struct Kept {
  struct Kept *next;
  double data[];
} Kept;

/* Zeroed memory that stays reachable, so that tests need not free it. */
static void *kept(size_t bytes) {
  static Kept *volatile all;
  Kept *block = memory_new(1, sizeof(Kept) + bytes);
  block->next = all;
  all = block;
  return block->data;
}

static const char *text_of(const char *format, va_list arguments) {
  char buffer[TEXT_BYTES];
  int length = vsnprintf(buffer, sizeof buffer, format, arguments);
  assert_in_range(length, 0, sizeof buffer - 1);
  return memcpy(kept(length + 1), buffer, length);
}

#define FORMATTED(result, format)                                                                            \
  va_list list;                                                                                              \
  va_start(list, format);                                                                                    \
  const char *const result = text_of(format, list);                                                          \
  va_end(list)

const char *text(const char *format, ...) {
  FORMATTED(result, format);
  return result;
}

static const char *setting(const char *name, const char *otherwise) {
  const char *value = getenv(name);
  return value && *value ? value : otherwise;
}

static char *root;

static void remove_root(void) {
  pid_t pid = fork();
  if (pid == 0) {
    execlp("rm", "rm", "-rf", root, NULL);
    _exit(127);
  }
  waitpid(pid, NULL, 0);
}

const char *temporary_path(void) {
  static int count;
  if (!root) {
    root = mkdtemp((char *)text("%s/ttdg-test-XXXXXX", setting("TMPDIR", "/tmp")));
    assert_non_null(root);
    assert_int_equal(atexit(remove_root), 0);
  }
  return text("%s/%d", root, count++);
}

bool file_exists(const char *path) {
  return access(path, F_OK) == 0;
}

char *file_read(const char *path, size_t *bytes) {
  struct stat about = {0};
  int file = open(path, O_RDONLY);
  if (file < 0 || fstat(file, &about) != 0) fail_msg("cannot read %s", path);
  char *contents = kept(about.st_size + 1);
  ssize_t got = read(file, contents, about.st_size);
  assert_true(got >= 0);
  close(file);
  if (bytes) *bytes = got;
  return contents;
}

void file_write(const char *path, const void *contents, size_t bytes) {
  int file = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0666);
  if (file < 0 || write(file, contents, bytes) != (ssize_t)bytes) fail_msg("cannot write %s", path);
  close(file);
}

/* Lets Open MPI run as root and on more processes than cores, and start quickly. */
static void prepare_open_mpi(void) {
  static const char *const settings[][2] = {{"OMPI_ALLOW_RUN_AS_ROOT", "1"},
                                            {"OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"},
                                            {"OMPI_MCA_rmaps_base_oversubscribe", "1"},
                                            {"OMPI_MCA_hwloc_base_binding_policy", "none"},
                                            {"OMPI_MCA_mpi_yield_when_idle", "1"},
                                            {"OMPI_MCA_pml", "ob1"},
                                            {"OMPI_MCA_ess_singleton_isolated", "1"},
                                            {"OMPI_MCA_odls_base_sigkill_timeout", "0"}};
  for (size_t i = 0; i < sizeof settings / sizeof *settings; i++) setenv(settings[i][0], settings[i][1], 0);
}

Child shell_start(const char *command) {
  Child child = {.out_path = temporary_path(), .err_path = temporary_path()};
  file_write(child.out_path, "", 0);
  file_write(child.err_path, "", 0);
  child.pid = fork();
  assert_true(child.pid >= 0);
  if (child.pid > 0) return child;
  setsid();
  prepare_open_mpi();
  dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
  dup2(open(child.out_path, O_WRONLY | O_CLOEXEC), STDOUT_FILENO);
  dup2(open(child.err_path, O_WRONLY | O_CLOEXEC), STDERR_FILENO);
  execlp("sh", "sh", "-c", command, NULL);
  _exit(127);
}

/* mpirun gives each process a group of its own, so only the session holds them all. */
static void kill_session(pid_t leader) {
  child_wait(shell_start(text("pkill -KILL -s %d", (int)leader)));
  kill(leader, SIGKILL);
}

Outcome child_wait(Child child) {
  const double patience = 1000 * strtod(setting("TIME_LIMIT", "600"), NULL) / 2;
  int status = 0, waited = 0;
  while (waitpid(child.pid, &status, WNOHANG) == 0) {
    usleep(POLL_MILLISECONDS * 1000);
    if ((waited += POLL_MILLISECONDS) < patience) continue;
    kill_session(child.pid);
    fail_msg("the command hangs:\n%s", file_read(child.err_path, NULL));
  }
  return (Outcome){WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
                   file_read(child.out_path, NULL), file_read(child.err_path, NULL), child.folder};
}

Outcome child_kill(Child child) {
  kill_session(child.pid);
  return child_wait(child);
}

Outcome shell_run(const char *command) {
  return child_wait(shell_start(command));
}

const char *program_command(int processes) {
  const char *program = setting("TTDG", "build/ttdg");
  if (processes == 1) return text("'%s'", program);
  return text("%s -n %d '%s'", setting("MPIRUN", "mpirun"), processes, program);
}

Child program_start_in(const char *folder, int processes, const char *format, ...) {
  FORMATTED(arguments, format);
  Child child =
      shell_start(text("exec %s -output_dir '%s' %s", program_command(processes), folder, arguments));
  child.folder = folder;
  return child;
}

Outcome program_run_in(const char *folder, int processes, const char *format, ...) {
  FORMATTED(arguments, format);
  return child_wait(program_start_in(folder, processes, "%s", arguments));
}

Outcome program_run(int processes, const char *format, ...) {
  FORMATTED(arguments, format);
  return program_run_in(temporary_path(), processes, "%s", arguments);
}

int count_occurrences(const char *haystack, const char *needle) {
  int count = 0;
  for (const char *at = strstr(haystack, needle); at; at = strstr(at + 1, needle)) count++;
  return count;
}

Outcome expect_code(Outcome outcome, int code) {
  if (outcome.code != code) fail_msg("exit code %d, not %d:\n%s", outcome.code, code, outcome.err);
  return outcome;
}

void expect_error(Outcome outcome, int code, const char *words) {
  expect_code(outcome, code);
  if (count_occurrences(outcome.err, "ttdg: error: ") != 1) fail_msg("not one error:\n%s", outcome.err);
  assert_contains(outcome.err, words);
}

/* The column's place in the header, or -1; and how many columns there are. */
static int find_column(const char *contents, const char *name, int *columns) {
  int found = -1;
  *columns = 0;
  for (const char *at = contents;; at++) {
    size_t length = strcspn(at, ",\n");
    if (length == strlen(name) && strncmp(at, name, length) == 0) found = *columns;
    ++*columns;
    at += length;
    if (*at != ',') return found;
  }
}

bool csv_has_column(const char *path, const char *name) {
  int columns = 0;
  return find_column(file_read(path, NULL), name, &columns) >= 0;
}

Column csv_column(const char *path, const char *name) {
  char *at = file_read(path, NULL);
  int columns = 0, wanted = find_column(at, name, &columns), rows = 0;
  if (wanted < 0) fail_msg("%s has no column %s", path, name);
  double *values = kept(count_occurrences(at, "\n") * sizeof(double));
  for (at += strcspn(at, "\n"); at[0] && at[1]; rows++)
    for (int column = 0; column < columns; column++) {
      const char *start = at + 1;
      double value = strtod(start, &at);
      if (at == start || *at != (column + 1 < columns ? ',' : '\n'))
        fail_msg("row %d of %s is torn", rows, path);
      if (column == wanted) values[rows] = value;
    }
  return (Column){rows, values};
}

Column history_column(const char *folder, const char *name) {
  return csv_column(text("%s/history.csv", folder), name);
}

static const char *summary_value(const char *folder, const char *key) {
  const char *contents = file_read(text("%s/summary.json", folder), NULL), *label = text("\"%s\": ", key);
  assert_contains(contents, label);
  return strstr(contents, label) + strlen(label);
}

double summary_number(const char *folder, const char *key) {
  const char *start = summary_value(folder, key);
  char *end = NULL;
  double value = strtod(start, &end);
  if (end == start) fail_msg("%s is not a number", key);
  return value;
}

const char *summary_text(const char *folder, const char *key) {
  const char *start = summary_value(folder, key) + 1;
  int length = 0;
  while (start[length] && start[length] != '"') length += start[length] == '\\' ? 2 : 1;
  return text("%.*s", length, start);
}
