#include "trial.h"

#include "base/warning.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static Trial create(const char *format, va_list arguments) {
  enum { MAX_WORDS = 128 };
  char line[4096], *rest = line;
  vsnprintf(line, sizeof line, format, arguments);
  const char *words[MAX_WORDS] = {"ttdg"};
  int count = 1;
  for (char *word; count < MAX_WORDS && (word = strsep(&rest, " "));)
    if (*word) words[count++] = word;

  Trial trial = {0};
  status_forget_warnings(&world);
  assert_ok(settings_read(&world, count, words, &trial.settings));
  trial.simulation = simulation_create(&world, &trial.settings->problem, 4e9);
  return trial;
}

#define CREATE(trial, format)                                                                                \
  va_list arguments;                                                                                         \
  va_start(arguments, format);                                                                               \
  Trial trial = create(format, arguments);                                                                   \
  va_end(arguments)

Trial trial_create(const char *format, ...) {
  CREATE(trial, format);
  return trial;
}

Trial trial_start(const char *format, ...) {
  CREATE(trial, format);
  assert_ok(simulation_start(trial.simulation));
  return trial;
}

Trial trial_run(const char *format, ...) {
  CREATE(trial, format);
  assert_ok(simulation_start(trial.simulation));
  assert_ok(trial_finish(trial));
  return trial;
}

void trial_destroy(Trial *trial) {
  simulation_destroy(&trial->simulation);
  settings_destroy(&trial->settings);
}

Progress trial_progress(Trial trial) {
  return simulation_progress(trial.simulation);
}

void trial_advance(Trial trial, double time) {
  while (!trial_progress(trial).finished && trial_progress(trial).time < time * (1 - 1e-12))
    assert_ok(simulation_step(trial.simulation));
}

Status trial_finish(Trial trial) {
  while (!trial_progress(trial).finished) TRY(simulation_step(trial.simulation));
  return STATUS_OK;
}

double trial_value(Trial trial, const char *column) {
  Diagnostics row;
  assert_ok(simulation_diagnose(trial.simulation, 0, &row));
  double value = diagnostics_find(row, column);
  if (isnan(value)) fail_msg("there is no column %s", column);
  return value;
}

static FILE *captured;
static int real_stderr;

void warnings_begin(void) {
  captured = tmpfile();
  assert_non_null(captured);
  real_stderr = dup(STDERR_FILENO);
  dup2(fileno(captured), STDERR_FILENO);
}

const char *warnings_end(void) {
  static char warnings[8192];
  dup2(real_stderr, STDERR_FILENO);
  close(real_stderr);
  ssize_t length = pread(fileno(captured), warnings, sizeof warnings - 1, 0);
  warnings[length > 0 ? length : 0] = 0;
  fclose(captured);
  team_broadcast(&world, 0, warnings, sizeof warnings);
  return warnings;
}
