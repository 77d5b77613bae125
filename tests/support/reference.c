#include "reference.h"

#include <math.h>
#include <string.h>

#include "trial.h"

enum { MOST_COLUMNS = 32, MOST_ROWS = 256 };

/* The columns of a reference, after the time. */
typedef struct {
  int count;
  const char *name[MOST_COLUMNS];
} Header;

static const char *path_of(const char *name) {
  return text("tests/reference/%s.csv", name);
}

static Header header_of(const char *name) {
  char *line = file_read(path_of(name), NULL);
  line[strcspn(line, "\n")] = 0;
  assert_string_equal(strsep(&line, ","), "time");
  Header header = {0};
  while (line && header.count < MOST_COLUMNS) header.name[header.count++] = strsep(&line, ",");
  return header;
}

static double largest_magnitude(Column column) {
  double largest = 0;
  for (int i = 0; i < column.rows; i++) largest = fmax(largest, fabs(column.value[i]));
  return largest;
}

static double column_error(Column found, Column expected) {
  assert_int_equal(found.rows, expected.rows);
  double largest = 0;
  for (int i = 0; i < found.rows; i++) {
    assert_true(isfinite(found.value[i]));
    largest = fmax(largest, fabs(found.value[i] - expected.value[i]));
  }
  return largest / largest_magnitude(expected);
}

double reference_error(const char *name, const char *options) {
  static double found[MOST_COLUMNS][MOST_ROWS];
  Header header = header_of(name);
  Column time = csv_column(path_of(name), "time");
  assert_in_range(time.rows, 2, MOST_ROWS);
  Trial trial = trial_start(REFERENCE("%s") "%s", name, options);
  for (int r = 0; r < time.rows; r++) {
    trial_advance(trial, time.value[r]);
    assert_near(trial_progress(trial).time, time.value[r], 1e-12);
    Diagnostics row;
    assert_ok(simulation_diagnose(trial.simulation, 0, &row));
    for (int c = 0; c < header.count; c++) found[c][r] = diagnostics_find(row, header.name[c]);
  }
  trial_destroy(&trial);

  double worst = 0;
  for (int c = 0; c < header.count; c++)
    worst =
        fmax(worst, column_error((Column){time.rows, found[c]}, csv_column(path_of(name), header.name[c])));
  return worst;
}

static const char *run(int processes, const char *options) {
  return expect_code(program_run(processes, "-snapshot_every 0 -checkpoint_every 0 %s", options), 0).folder;
}

const char *reference_run(int processes, const char *name, const char *options) {
  return run(processes, text(REFERENCE("%s") "%s", name, options));
}

double history_column_error(const char *folder, const char *name, const char *column) {
  return column_error(history_column(folder, column), csv_column(path_of(name), column));
}

double history_error(const char *folder, const char *name) {
  Header header = header_of(name);
  double worst = history_column_error(folder, name, "time");
  for (int c = 0; c < header.count; c++)
    if (largest_magnitude(csv_column(path_of(name), header.name[c])) > 1e-9)
      worst = fmax(worst, history_column_error(folder, name, header.name[c]));
  return worst;
}

double history_row_error(const char *folder, const char *name, const char *column, double from) {
  assert_at_most(history_column_error(folder, name, "time"), 1e-12);
  Column time = history_column(folder, "time"), found = history_column(folder, column);
  Column expected = csv_column(path_of(name), column);
  double worst = 0;
  for (int i = 0; i < time.rows; i++)
    if (time.value[i] >= from - 1e-9) worst = fmax(worst, fabs(found.value[i] / expected.value[i] - 1));
  return worst;
}

const char *accuracy_run(int processes, const char *name, const char *options) {
  return run(processes, text("-options_file tests/accuracy/%s.opts %s", name, options));
}

double field_energy_error(const char *path, const char *truth) {
  Column time = csv_column(truth, "time"), got[6], want[6];
  int fields = 0;
  for (int c = 0; c < 6; c++) {
    const char *name = text("energy_%c%c", "EB"[c / 3], "xyz"[c % 3]);
    if (!csv_has_column(truth, name)) continue;
    got[fields] = csv_column(path, name);
    want[fields] = csv_column(truth, name);
    assert_int_equal(got[fields++].rows, time.rows);
  }
  double end = time.value[time.rows - 1], worst = 0;
  for (int i = 0; i < time.rows; i++) {
    double peak[6] = {0}, least = 1e-22;
    for (int j = i; j >= 0 && time.value[j] >= time.value[i] - end / 10; j--) {
      double all = 0;
      for (int c = 0; c < fields; c++) {
        all += want[c].value[j];
        peak[c] = fmax(peak[c], want[c].value[j]);
      }
      least = fmax(least, 1e-6 * all);
    }
    for (int c = 0; c < fields && time.value[i] >= end / 20; c++) {
      assert_true(isfinite(got[c].value[i]));
      worst = fmax(worst, fabs(got[c].value[i] - want[c].value[i]) / fmax(least, peak[c]));
    }
  }
  return worst;
}

double run_error(const char *folder, const char *truth) {
  return field_energy_error(text("%s/history.csv", folder), text("%s/history.csv", truth));
}

void assert_skew_history(const char *name, int processes, const char *options) {
  const char *folder = reference_run(processes, name, text("-tt_tol 1e-10 %s", options));
  assert_reported(history_error(folder, name), 1e-6, "%s on %d %s", name, processes, options);
}

/* The relative difference from the published error of the full grid. */
static double reversal_mismatch(int cells, const char *options) {
  static const double published[] = {[30] = 1.0485e-2, [40] = 7.2116e-3,  [50] = 5.0208e-3, [60] = 3.6518e-3,
                                     [80] = 2.1485e-3, [120] = 9.9366e-4, [160] = 5.8899e-4};
  const char *folder =
      run(1, text(SHIPPED("streaming_weibel") "-reverse -t_end 1 -cells %d,%d,%d -dt 0.15*2.4/%d %s", cells,
                  cells, cells, cells, options));
  return fabs(summary_number(folder, "reversal_error") / published[cells] - 1);
}

void assert_reversal_errors(int cells) {
  assert_reported(reversal_mismatch(cells, "-solver full"), 1e-3, "N = %d, full grid", cells);
  assert_reported(reversal_mismatch(cells, "-solver tt"), 1e-3, "N = %d, train", cells);
  /* A fixed tolerance is spent at every step, so its share of the error grows with N. */
  const char *paper = "-tt_order vy,vx,y -tt_tol";
  assert_reported(reversal_mismatch(cells, text("%s 1e-8", paper)), cells <= 30 ? 1e-3 : 0.01, "N = %d, 1e-8",
                  cells);
  assert_reported(reversal_mismatch(cells, text("%s 1e-6", paper)), cells <= 30 ? 0.01 : 0.11, "N = %d, 1e-6",
                  cells);
}
