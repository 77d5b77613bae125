/* Running the program as a user does, and reading what it wrote. Anything that goes wrong here fails the
 * test. Every string and array returned lives until the test program ends.
 *
 * The program is $TTDG, or else build/ttdg, and $MPIRUN, or else mpirun, launches it. A test that uses
 * this must not start MPI itself: its main returns cmocka_run_group_tests(tests, NULL, NULL). */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

#include "harness.h"

/* A formatted string. */
const char *text(const char *format, ...) PRINTF_LIKE(1);

/* A new path, at which nothing exists yet, in a temporary folder that is removed at the end. */
const char *temporary_path(void);

bool file_exists(const char *path);
/* The contents, with a zero after them. `bytes` may be NULL. */
char *file_read(const char *path, size_t *bytes);
void file_write(const char *path, const void *contents, size_t bytes);

typedef struct {
  int code; /* the exit code, or 128 + the signal that ended it */
  const char *out, *err;
  const char *folder; /* the output folder, from program_run and program_run_in */
} Outcome;

/* A command that is running, in a session of its own. */
typedef struct {
  pid_t pid;
  const char *out_path, *err_path, *folder;
} Child;

/* Runs a line of sh. */
Outcome shell_run(const char *command);
Child shell_start(const char *command);
/* Fails the test, and kills the child, if it takes half of tests/run.sh's TIME_LIMIT. */
Outcome child_wait(Child child);
/* SIGKILL for the child and all that it started. */
Outcome child_kill(Child child);

/* The words of sh that start the program on some processes; on 1, without mpirun. */
const char *program_command(int processes);

/* Runs the program with a new output folder, or a given one. sh splits the formatted arguments into words,
 * so a formula needs quotes. */
Outcome program_run(int processes, const char *format, ...) PRINTF_LIKE(2);
Outcome program_run_in(const char *folder, int processes, const char *format, ...) PRINTF_LIKE(3);
Child program_start_in(const char *folder, int processes, const char *format, ...) PRINTF_LIKE(3);

int count_occurrences(const char *haystack, const char *needle);

#define assert_contains(haystack, needle)                                                                    \
  do {                                                                                                       \
    if (!count_occurrences(haystack, needle)) fail_msg("no \"%s\" in:\n%s", needle, haystack);               \
  } while (0)

/* Shows standard error if the code is another. Returns the outcome. */
Outcome expect_code(Outcome outcome, int code);
/* The code, and exactly one error message, which holds `words`. */
void expect_error(Outcome outcome, int code, const char *words);

typedef struct {
  int rows;
  const double *value;
} Column;

/* Fails on a row that is torn. */
Column csv_column(const char *path, const char *name);
bool csv_has_column(const char *path, const char *name);
/* A column of the folder's history.csv. */
Column history_column(const char *folder, const char *name);

/* The value of the first key of this name in the folder's summary.json, at any depth. Text keeps its
 * escapes. */
double summary_number(const char *folder, const char *key);
const char *summary_text(const char *folder, const char *key);
