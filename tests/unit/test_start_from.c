#include "../support/harness.h"

#include <math.h>
#include <string.h>

#include "../support/runs.h"
#include "../support/trial.h"
#include "base/memory.h"
#include "output/snapshot.h"
#include "output/snapshot_reader.h"

/* Two problems without symmetry: the options that a continued run needs too, and those of the start. */
#define LINE "-axes y,vx,vy -lower 0,-2,-2.5 -upper 6,2,2.5 -dt 0.01 -integrator rk3 "
#define LINE_START "-f0 exp(-(vx-0.3)^2-(vy+0.2)^2)*(1+0.3*cos(pi*y/3+vx*vy)) -Ex0 0.1*cos(pi*y/3) -Bz0 0.2 "
#define PLANE "-axes x,z,vz,vx -lower 0,1,-2,-2 -upper 2,4,2,3 -dt 0.01 -e_charge -1 -i_mass 3 "
#define PLANE_START                                                                                          \
  "-species e,i -e_f0 exp(-vx^2-vz^2)*(2+sin(pi*x+vz)*cos(z+vx)) -i_f0 exp(-(vx-x/4)^2-2*vz^2) -By0 x*z "    \
  "-Ez0 z "

static Trial quiet_run(const char *options, const char *more) {
  warnings_begin();
  Trial trial = trial_run("%s %s", options, more);
  warnings_end();
  return trial;
}

static const char *saved(Trial trial) {
  Folder folder;
  assert_ok(folder_open(&world, shared_path(&world), OLD_RUN_REFUSE, &folder));
  assert_ok(folder_claim(&folder, NO_STEP));
  assert_ok(snapshot_write(&folder, &trial.settings->problem, trial.simulation, 0, WITH_DISTRIBUTIONS));
  folder_close(&folder);
  return text("%s/snapshots/snapshot_%08d.h5", folder.path, (int)trial_progress(trial).step);
}

static Trial continued(const char *snapshot, const char *options, const char *more) {
  Trial trial = trial_create("%s %s -start_from %s", options, more, snapshot);
  assert_ok(snapshot_reader_start(&trial.settings->problem, trial.simulation, 1e9));
  return trial;
}

/* The L2 distance between two species on one grid, over the norm of the first. */
static double distance(Trial one, int species, Trial other, int other_species) {
  SCRATCH_SCOPE;
  Distribution *f = simulation_distribution(one.simulation, 0, species);
  Distribution *g = simulation_distribution(other.simulation, 0, other_species);
  size_t count = f->space->points * (size_t)species_velocity_points(f->species, f->space->gauss.count - 1);
  double *a = SCRATCH(double, count), *b = SCRATCH(double, count), square = 0;
  f->methods->values(f, (Range){0, f->space->own.count}, a);
  g->methods->values(g, (Range){0, f->space->own.count}, b);
  for (size_t i = 0; i < count; i++) square += pow(a[i] - b[i], 2);
  team_sum(&world, &square, 1);
  return sqrt(square) / f->methods->norm(f);
}

static void expect_same(Trial one, Trial other, const char *column, double tolerance) {
  double value = trial_value(one, column);
  assert_near(trial_value(other, column), value, tolerance * fabs(value));
}

static void on_its_own_grid_a_run_follows_the_unbroken_one(void **state) {
  (void)state;
  const char *const solvers[] = {"-solver full", "-solver tt"};
  for (int s = 0; s < 2; s++) {
    warnings_begin();
    Trial whole = trial_start(LINE LINE_START "-cells 4,5,6 -t_end 0.04 %s", solvers[s]);
    trial_advance(whole, 0.02);
    Trial second = continued(saved(whole), LINE "-cells 4,5,6 -t_end 0.02", solvers[s]);
    assert_true(trial_value(second, "energy_Ey") == trial_value(whole, "energy_Ey"));
    assert_ok(trial_finish(whole));
    assert_ok(trial_finish(second));
    warnings_end();
    assert_at_most(distance(whole, 0, second, 0), s ? 1e-5 : 1e-15);
    expect_same(whole, second, "energy_Ex", s ? 1e-5 : 1e-14);
    expect_same(whole, second, "gauss_error", s ? 1e-5 : 1e-14);
    trial_destroy(&whole);
    trial_destroy(&second);
  }
}

/* -solver auto holds so small a problem on the full grid, and writes exact cores. */
static void every_form_of_snapshot_starts_a_run_in_another(void **state) {
  (void)state;
  const char *const forms[] = {"-solver full",
                               "-solver tt -tt_tol 1e-12",
                               "-solver tt -tt_tol 1e-12 -tt_layout interleaved -tt_order vx,x,z,vz",
                               "-solver tt -tt_tol 1e-12 -tt_layout grouped -tt_order vz,vx,x,z",
                               "-solver auto",
                               "-solver auto -tt_layout grouped -tt_order vx,x,z,vz",
                               "-solver auto -tt_layout interleaved -tt_order vz,vx,x,z"};
  Trial first = quiet_run(PLANE PLANE_START "-cells 3,2,2,3 -t_end 0.01", forms[1]);
  const char *snapshot = saved(first);
  /* Each form starts the next, and each is held to the first run. */
  const int chain[] = {3, 2, 1, 0, 4, 5, 6, 3, 0};
  warnings_begin();
  for (size_t link = 0; link < sizeof chain / sizeof *chain; link++) {
    Trial next = continued(snapshot, PLANE "-species i,e -cells 3,2,2,3 -t_end 1", forms[chain[link]]);
    assert_at_most(distance(first, 0, next, 1), 1e-11);
    assert_at_most(distance(first, 1, next, 0), 1e-11);
    snapshot = saved(next);
    trial_destroy(&next);
  }
  warnings_end();
  trial_destroy(&first);
}

static void a_finer_grid_holds_the_same_function_and_gives_it_back(void **state) {
  (void)state;
  const char *const solvers[] = {"-solver full", "-solver tt"};
  const char *const columns[] = {"particles_e", "momentum_x_i", "energy_total", "f_l2_e", "energy_By"};
  for (int s = 0; s < 2; s++) {
    Trial coarse = quiet_run(PLANE PLANE_START "-cells 3,2,2,3 -t_end 0.01", solvers[s]);
    Trial fine =
        continued(saved(coarse), PLANE "-species e,i -cells 6,4,2,6 -degree 2 -dt auto -t_end 1", solvers[s]);
    for (int c = 0; c < 5; c++) expect_same(coarse, fine, columns[c], 1e-12);
    Trial back = continued(saved(fine), PLANE "-species e,i -cells 3,2,2,3 -t_end 1", solvers[1 - s]);
    assert_at_most(distance(coarse, 0, back, 0), 1e-12);
    expect_same(coarse, back, "energy_Ez", 1e-12);
    trial_destroy(&coarse);
    trial_destroy(&fine);
    trial_destroy(&back);
  }
}

/* Cells that straddle the old ones, in a box that is wider on vx and narrower on vy. */
static void any_other_grid_keeps_the_particles_and_both_solvers_agree_on_it(void **state) {
  (void)state;
  Trial train = quiet_run(LINE LINE_START "-cells 3,4,5 -t_end 0.01", "-solver tt");
  const char *cores = saved(train);
  Trial full = continued(cores, LINE "-cells 3,4,5 -t_end 1", "-solver full");
  const char *values = saved(full);
  for (int degree = 0; degree <= 4; degree += 2) {
    const char *grid =
        text("-axes y,vx,vy -cells 5,3,4 -lower 0,-2.3,-1.5 -upper 6,3,2 -degree %d -t_end 1 -integrator rk3",
             degree);
    warnings_begin();
    Trial from_train = continued(cores, grid, "-solver tt"),
          from_full = continued(values, grid, "-solver full");
    const char *warnings = warnings_end();
    if (world.rank == 0) assert_int_equal(count_occurrences(warnings, "the velocity box cuts off"), 2);
    expect_same(train, from_train, "particles", 1e-13);
    expect_same(train, from_full, "particles", 1e-13);
    assert_at_most(distance(from_full, 0, from_train, 0), 1e-12);
    trial_destroy(&from_train);
    trial_destroy(&from_full);
  }
  trial_destroy(&train);
  trial_destroy(&full);
}

/* With one cell of space, several processes must cut velocity. */
static void a_full_grid_that_is_cut_in_velocity_starts_as_a_train_does(void **state) {
  (void)state;
  const char *grid = "-axes y,vx,vy -cells 1,9,11 -lower 0,-3,-2.6 -upper 6,2.1,4 -t_end 1";
  const char *const forms[] = {"-solver full", "-solver auto", "-solver auto -tt_layout interleaved"};
  Trial train = quiet_run(LINE LINE_START "-cells 2,5,2 -t_end 0.01", "-solver tt");
  const char *cores = saved(train);
  Trial wanted = continued(cores, grid, "-solver tt");
  for (int from = 0; from < 3; from++) {
    Trial first = continued(cores, LINE "-cells 2,5,2 -t_end 1", forms[from]);
    Trial full = continued(saved(first), grid, "-solver full");
    assert_true(world.size == 1 ||
                block_cuts_velocity(simulation_distribution(full.simulation, 0, 0)->block));
    assert_at_most(distance(wanted, 0, full, 0), 1e-12);
    trial_destroy(&first);
    trial_destroy(&full);
  }
  trial_destroy(&train);
  trial_destroy(&wanted);
}

static void the_snapshots_of_the_first_release_start_a_run(void **state) {
  (void)state;
  const char *const solvers[] = {"full", "tt"}, *const columns[] = {"particles", "energy_total", "energy_Ey",
                                                                    "Ey_mode1"};
  for (int s = 0; s < 2; s++) {
    const char *folder = text("tests/formats/1/%s", solvers[s]);
    Trial trial = continued(text("%s/snapshots/snapshot_00000010.h5", folder),
                            "-options_file tests/formats/small.opts", "-tt_tol auto");
    for (int c = 0; c < 4; c++) {
      Column old = history_column(folder, columns[c]);
      assert_near(trial_value(trial, columns[c]) / old.value[old.rows - 1], 1, 1e-12);
    }
    trial_destroy(&trial);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(on_its_own_grid_a_run_follows_the_unbroken_one),
      cmocka_unit_test(every_form_of_snapshot_starts_a_run_in_another),
      cmocka_unit_test(a_finer_grid_holds_the_same_function_and_gives_it_back),
      cmocka_unit_test(any_other_grid_keeps_the_particles_and_both_solvers_agree_on_it),
      cmocka_unit_test(a_full_grid_that_is_cut_in_velocity_starts_as_a_train_does),
      cmocka_unit_test(the_snapshots_of_the_first_release_start_a_run),
  };
  return RUN_TESTS(tests);
}
