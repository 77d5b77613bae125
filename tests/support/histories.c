#include "histories.h"

#include <math.h>
#include <stdio.h>

#include "runs.h"

const char *run_quietly(int processes, const char *format, ...) {
  char options[4096];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(options, sizeof options, format, arguments);
  va_end(arguments);
  Outcome outcome = expect_code(program_run(processes, NO_FILES "%s", options), 0);
  if (count_occurrences(outcome.err, "\n") != count_occurrences(outcome.err, "would be faster"))
    fail_msg("%s\n%s", options, outcome.err);
  return outcome.folder;
}

double history_last(const char *folder, const char *name) {
  Column column = history_column(folder, name);
  return column.value[column.rows - 1];
}

/* Unlike fmax, it keeps a NaN. */
static double larger(double so_far, double value) {
  return isnan(so_far) || value <= so_far ? so_far : value;
}

static double peak_of(Column column) {
  double peak = 0;
  for (int i = 0; i < column.rows; i++) peak = larger(peak, fabs(column.value[i]));
  return peak;
}

double history_peak(const char *folder, const char *name) {
  return peak_of(history_column(folder, name));
}

double history_distance(const char *folder, const char *other_csv, const char *name, double factor) {
  Column ours = history_column(folder, name), theirs = csv_column(other_csv, name);
  assert_int_equal(ours.rows, theirs.rows);
  double distance = 0;
  for (int i = 0; i < ours.rows; i++)
    distance = larger(distance, fabs(ours.value[i] - factor * theirs.value[i]));
  return distance / (factor * peak_of(theirs));
}

double particle_imbalance(const char *folder, const char *species) {
  Column held = history_column(folder, text("particles%s", species));
  Column lost = history_column(folder, text("particles_lost%s", species));
  Column absorbed = history_column(folder, text("particles_absorbed%s", species));
  Column added = history_column(folder, text("particles_added%s", species));
  double change = 0;
  for (int i = 0; i < held.rows; i++)
    change = larger(change,
                    fabs(held.value[i] + lost.value[i] + absorbed.value[i] - added.value[i] - held.value[0]));
  return change / peak_of(held);
}

const char *const ways[WAYS] = {"-solver full -integrator rk3", "-solver tt -integrator rk3",
                                "-integrator split", "-solver full -integrator scheme1 -degree 1"};

double history_change(const char *folder, const char *name) {
  const Column column = history_column(folder, name);
  double most = 0;
  for (int row = 0; row < column.rows; row++)
    most = fmax(most, fabs(column.value[row] / column.value[0] - 1));
  return isfinite(column.value[column.rows - 1]) ? most : NAN;
}

const char *expect_exact_restart(int processes, const char *options, double half, double end) {
  const char *whole = expect_code(program_run(processes, NO_FILES "%s -t_end %.17g", options, end), 0).folder;
  const char *broken =
      expect_code(program_run(processes, NO_FILES "%s -t_end %.17g", options, half), 0).folder;
  expect_code(program_run_in(broken, processes, NO_FILES "%s -t_end %.17g -restart", options, end), 0);
  expect_same_tables(whole, broken);
  return whole;
}
