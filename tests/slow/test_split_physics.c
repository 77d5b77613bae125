/* -integrator split: converged histories, theory, long runs and many processes. */
#include <math.h>

#include "../support/histories.h"
#include "../support/reference.h"

#define SPLIT NO_FILES "-integrator split "

/* A column of a table with equal intervals, at any time, by the polynomial through the eight nearest rows. */
static double interpolated(Column time, Column column, double t) {
  const double place = t / time.value[1];
  const int first = (int)fmin(fmax(floor(place) - 3, 0), time.rows - 8);
  double sum = 0;
  for (int i = first; i < first + 8; i++) {
    double term = column.value[i];
    for (int j = first; j < first + 8; j++) term *= j == i ? 1 : (place - j) / (i - j);
    sum += term;
  }
  return sum;
}

/* The worst error of a field energy, over its peak in the preceding tenth of the run. A component counts as
 * no fainter than a millionth of them all, and the first twentieth of the run is left out. */
static double distance_from(const char *folder, const char *csv) {
  const Column time = history_column(folder, "time"), their_time = csv_column(csv, "time");
  const double end = time.value[time.rows - 1];
  Column found[6], truth[6];
  int count = 0;
  for (int k = 0; k < 6; k++) {
    const char *name = text("energy_%c%c", "EB"[k / 3], "xyz"[k % 3]);
    if (!csv_has_column(csv, name)) continue;
    found[count] = history_column(folder, name);
    truth[count++] = csv_column(csv, name);
  }
  double worst = 0;
  for (int row = 0; row < time.rows; row++) {
    const double t = time.value[row];
    double peak[6] = {0}, all = 0;
    for (int r = 0; r <= row; r++)
      for (int k = 0; k < count && time.value[r] >= t - end / 10; k++)
        all = fmax(all, peak[k] = fmax(peak[k], interpolated(their_time, truth[k], time.value[r])));
    for (int k = 0; k < count && t >= end / 20; k++)
      worst = fmax(worst, fabs(found[k].value[row] - interpolated(their_time, truth[k], t)) /
                              fmax(peak[k], 1e-6 * all));
  }
  return worst;
}

static void fine_grids_give_the_converged_histories(void **state) {
  (void)state;
  const struct {
    const char *deck, *cells;
    double bound;
  } runs[] = {{"strong_landau", "16,96", 5e-3},  {"trapped_wave", "32,256", 1.5e-2},
              {"weibel", "6,10,24", 5e-3},       {"cool_weibel", "6,10,16", 5e-3},
              {"upper_hybrid", "4,12,12", 5e-3}, {"whistler", "3,7,7,12", 5e-3}};
  for (int r = 0; r < 6; r++) {
    const char *folder =
        expect_code(program_run(1, SPLIT "-options_file tests/answers/%s.opts -degree 4 -cells %s",
                                runs[r].deck, runs[r].cells),
                    0)
            .folder;
    assert_reported(distance_from(folder, text("tests/answers/%s.csv", runs[r].deck)), runs[r].bound, "%s",
                    runs[r].deck);
  }
}

/* The command fails if a figure is more than 2% from theory. */
static void light_walls_and_a_spectrum_agree_with_theory(void **state) {
  (void)state;
  expect_code(shell_run(text("tools/ttdg-tools theory light_pulse thermal_waves sheath "
                             "sod -o %s -- -integrator split",
                             temporary_path())),
              0);
}

#define THERMAL                                                                                              \
  SPLIT "-axes x,vx,vy -cells 8,16,16 -lower 0,-5,-5 -f0 'exp(-(vx^2 + vy^2)/2) / (2*pi) * (1 + "            \
        "1e-6*noise(1,4))' -gauss_start -Ey0 '1e-6*noise(2,4)' "

/* In the first two, the grid's light gains 100 radians a step. The others have cells of 50 Debye lengths. On
 * half as many cells of velocity, the Maxwellian itself is unstable, under every integrator. */
static void nothing_grows_in_twenty_thousand_steps(void **state) {
  (void)state;
  const char *runs[] = {
      "-upper 20,5,5 -light_speed 42 -dt 1 -t_end 20000",
      "-upper 20,5,5 -light_speed 168 -dt 0.25 -t_end 5000 -integrator split2 -Bz_external 0.3",
      "-upper 400,5,5 -light_speed 100 -dt 1 -t_end 20000",
      "-upper 400,5,5 -dt 0.25 -t_end 5000 -integrator split2 -fields poisson -Ey0 0"};
  for (int r = 0; r < 4; r++) {
    const char *folder = expect_code(program_run(1, THERMAL "%s", runs[r]), 0).folder;
    const Column ex = history_column(folder, "energy_Ex"), ey = history_column(folder, "energy_Ey"),
                 bz = history_column(folder, "energy_Bz");
    double most = 0;
    for (int row = 0; row < ex.rows; row++) most = fmax(most, ex.value[row] + ey.value[row] + bz.value[row]);
    assert_reported(most / (ex.value[0] + ey.value[0]), 1.5, "%s", runs[r]);
  }
}

/* Later, the start as this deck's ten cells of vy hold it is itself unstable, at the rate 5e-4. */
static void a_plasma_that_drifts_near_c_stays_quiet(void **state) {
  (void)state;
  const char *folder = run_quietly(1, SPLIT "-options_file tests/faults/drift_unstable.opts -t_end 1000");
  assert_reported(history_peak(folder, "energy_Bz") / history_column(folder, "energy_Bz").value[0], 1.5,
                  "energy_Bz over its start");
}

static void a_harris_sheet_stays_put(void **state) {
  (void)state;
  const char *folder =
      expect_code(program_run(1, SPLIT "-options_file tests/faults/false_current_warning.opts -cells 24,8,8 "
                                       "-degree 2 -dt 0.015 -t_end 30"),
                  0)
          .folder;
  assert_reported(fabs(history_last(folder, "energy_Bx") / history_column(folder, "energy_Bx").value[0] - 1),
                  0.02, "the change in energy_Bx");
}

static void any_number_of_processes_takes_the_same_steps_to_the_same_history(void **state) {
  (void)state;
  const char *decks[] = {REFERENCE("skew_2d3v") "-t_end 1 -history_every 0.5",
                         REFERENCE("skew_p2") "-cells 2,30,27 -t_end 2 -history_every 1",
                         REFERENCE("sheath") "-t_end 2"};
  for (int d = 0; d < 3; d++) {
    const char *one = expect_code(program_run(1, SPLIT "%s -dt auto", decks[d]), 0).folder;
    for (int processes = 6; processes <= 16; processes += 10) {
      const char *many = expect_code(program_run(processes, SPLIT "%s -dt auto", decks[d]), 0).folder;
      double worst = 0;
      for (const char *const *name = (const char *[]){"dt", "energy_Ex", "energy_total", NULL}; *name; name++)
        worst = fmax(worst, history_distance(many, text("%s/history.csv", one), *name, 1));
      assert_reported(worst, 1e-11, "deck %d on %d", d, processes);
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(fine_grids_give_the_converged_histories),
      cmocka_unit_test(light_walls_and_a_spectrum_agree_with_theory),
      cmocka_unit_test(nothing_grows_in_twenty_thousand_steps),
      cmocka_unit_test(a_plasma_that_drifts_near_c_stays_quiet),
      cmocka_unit_test(a_harris_sheet_stays_put),
      cmocka_unit_test(any_number_of_processes_takes_the_same_steps_to_the_same_history),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
