/* Comparing runs with the histories in tests/reference, and with the published reversal errors. Unless
 * stated otherwise, an error is the largest difference in a column over that column's largest value. */
#pragma once

#include "program.h"

#define REFERENCE(name) "-options_file tests/reference/" name ".opts "
#define SHIPPED(name) "-options_file inputs/" name ".opts "

/* Runs the deck inside the test's own processes; the error is that of the worst column. Collective. */
double reference_error(const char *name, const char *options);

/* Runs the program, with no output but the history until the end, and returns its folder. */
const char *reference_run(int processes, const char *name, const char *options);
double history_column_error(const char *folder, const char *name, const char *column);
/* The worst of the columns, but for those that hold round-off alone. */
double history_error(const char *folder, const char *name);
/* Relative to each row's own value, from a time on. */
double history_row_error(const char *folder, const char *name, const char *column, double from);

/* Runs a deck of tests/accuracy in the same way. */
const char *accuracy_run(int processes, const char *name, const char *options);
/* The worst error of a field energy in the history `path`, against the history `truth` with the same rows.
 * Each is relative to the truth's largest value in the preceding tenth of the run, but to no less than a
 * millionth of all the field energy, or 1e-22. The first twentieth of the run is left out. */
double field_energy_error(const char *path, const char *truth);
/* The same for two output folders. */
double run_error(const char *folder, const char *truth);

/* Runs a train at -tt_tol 1e-10, which must give the history to 1e-6. */
void assert_skew_history(const char *name, int processes, const char *options);

/* Runs the reversal test with `cells` on every axis: the full grid, the train as it comes, and the train with
 * the paper's order at two tolerances. */
void assert_reversal_errors(int cells);

/* assert_at_most, which also prints the value after a formatted label. */
#define assert_reported(value, bound, ...)                                                                   \
  do {                                                                                                       \
    double reported_ = (value);                                                                              \
    print_message("%s: %.2e\n", text(__VA_ARGS__), reported_);                                               \
    assert_at_most(reported_, bound);                                                                        \
  } while (0)
