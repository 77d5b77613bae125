/* The simulation's clock, columns, restarts and lockstep. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "../support/trial.h"
#include "base/memory.h"
#include "simulation/memory_budget.h"

#define SMALL REFERENCE("skew_p1") "-cells 4,5,4 -t_end 0.2 "

/* An archive in which each process keeps its own slabs. */
typedef struct {
  Archive archive;
  int count;
  struct Entry {
    const char *name;
    Slab slab;
    size_t bytes;
    double *values;
  } entry[128];
} Keeper;

static size_t slab_bytes(const Slab *slab) {
  size_t bytes = sizeof(double);
  for (int d = 0; d < slab->dimensions; d++) bytes *= slab_held(slab, d);
  return bytes;
}

static Status put(Archive *archive, const char *name, const Slab *slab, const double *values) {
  Keeper *keeper = (Keeper *)archive;
  double *copy = memcpy(memory_new(slab_bytes(slab), 1), values, slab_bytes(slab));
  keeper->entry[keeper->count++] = (struct Entry){text("%s", name), *slab, slab_bytes(slab), copy};
  return STATUS_OK;
}

static const struct Entry *find(const Archive *archive, const char *name) {
  const Keeper *keeper = (const Keeper *)archive;
  int i = 0;
  while (i < keeper->count && strcmp(keeper->entry[i].name, name) != 0) i++;
  assert_in_range(i, 0, keeper->count - 1);
  return &keeper->entry[i];
}

static Status get(Archive *archive, const char *name, const Slab *slab, double *values) {
  assert_int_equal(slab_bytes(slab), find(archive, name)->bytes);
  memcpy(values, find(archive, name)->values, slab_bytes(slab));
  return STATUS_OK;
}

static Status measure(Archive *archive, const char *name, Slab *slab) {
  slab->dimensions = find(archive, name)->slab.dimensions;
  memcpy(slab->size, find(archive, name)->slab.size, sizeof slab->size);
  return STATUS_OK;
}

static bool has(Archive *archive, const char *name) {
  const Keeper *keeper = (const Keeper *)archive;
  for (int i = 0; i < keeper->count; i++)
    if (strcmp(keeper->entry[i].name, name) == 0) return true;
  return false;
}

/* Saves `from`, and loads that into `to`. */
static Status hand_over(Trial from, Trial to) {
  Keeper keeper = {.archive = {.put = put, .get = get, .measure = measure, .has = has}};
  assert_ok(simulation_save(from.simulation, &keeper.archive));
  Status status = simulation_load(to.simulation, &keeper.archive);
  for (int i = 0; i < keeper.count; i++) free(keeper.entry[i].values);
  return status;
}

static void assert_identical(Trial one, Trial other) {
  assert_int_equal(trial_progress(one).step, trial_progress(other).step);
  assert_true(trial_progress(one).dt == trial_progress(other).dt);
  for (int s = 0; s < simulation_solutions(one.simulation); s++) {
    Diagnostics row, other_row;
    assert_ok(simulation_diagnose(one.simulation, s, &row));
    assert_ok(simulation_diagnose(other.simulation, s, &other_row));
    for (int c = 0; c < row.count; c++) assert_near(row.column[c].value, other_row.column[c].value, 0);
  }
  assert_near(simulation_compression(one.simulation), simulation_compression(other.simulation), 0);
}

static void restarts_and_output_at_every_step_change_no_bit(void **state) {
  (void)state;
  const char *const cases[] = {"-solver full -dt 0.03 -reverse",
                               "-solver full -dt auto -t_end 0.8 -integrator rk3 -species a,b -b_charge -2",
                               "-solver full -dt auto -Ex_external sin(9*t) -reverse",
                               "-solver both -dt auto -reverse"};
  for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
    Trial unbroken = trial_run(SMALL "%s", cases[c]), broken = trial_start(SMALL "%s", cases[c]);
    int64_t stride = 1 + trial_progress(unbroken).step / 20;
    for (bool finished = false; !finished;) {
      finished = trial_progress(broken).finished;
      Trial next = trial_create(SMALL "%s", cases[c]);
      assert_ok(hand_over(broken, next));
      trial_destroy(&broken);
      broken = next;
      assert_at_most(0, trial_value(broken, "energy_total"));
      for (int i = 0; i < stride; i++) assert_ok(simulation_step(broken.simulation));
    }
    assert_identical(broken, unbroken);
    trial_destroy(&broken);
    trial_destroy(&unbroken);
  }
}

static void a_given_dt_is_cut_into_equal_steps(void **state) {
  (void)state;
  const struct {
    double t_end, dt;
    int steps;
  } cases[] = {{0.07, 0.01, 7}, {0.1, 0.03, 4}, {0.01, 1e12, 1}};
  for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
    Trial trial = trial_start(SMALL "-solver full -t_end %g -dt %g", cases[c].t_end, cases[c].dt);
    double h = cases[c].t_end / cases[c].steps;
    for (int step = 0; step < cases[c].steps; step++) {
      Progress progress = trial_progress(trial);
      assert_true(progress.time == step * h && progress.dt == h && !progress.landed);
      assert_ok(simulation_step(trial.simulation));
    }
    assert_true(trial_progress(trial).finished && trial_progress(trial).time == cases[c].t_end);
    trial_destroy(&trial);
  }
}

static void a_restart_cuts_the_steps_anew_or_refuses(void **state) {
  (void)state;
  const struct {
    const char *before, *after;
    double saved_at;
    int steps; /* in all; 0 if refused */
  } cases[] = {{"", "-t_end 0.305", 0.1, 10 + 21},
               {"", "-dt 0.03", 0.1, 10 + 4},
               {"", "-t_end 0.4", 0.2, 40},
               {"", "-t_end 0.07", 0.07, 7},
               {"", "-t_end 0.05", 0.1, 0},
               {"", "-reverse", 0.2, 40},
               {"-reverse", "-reverse -dt 0.02", 0.3, 30 + 5},
               {"-reverse", "-reverse -t_end 0.5", 0.3, 0},
               {"-reverse", "", 0.3, 0}};
  for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
    Trial before = trial_start(SMALL "-solver full %s", cases[c].before);
    Trial after = trial_create(SMALL "-solver full %s", cases[c].after);
    trial_advance(before, cases[c].saved_at);
    assert_int_equal(hand_over(before, after), cases[c].steps ? STATUS_OK : STATUS_REFUSED);
    if (cases[c].steps) {
      assert_ok(trial_finish(after));
      assert_int_equal(trial_progress(after).step, cases[c].steps);
      assert_true(trial_progress(after).time == trial_progress(after).end);
    }
    trial_destroy(&before);
    trial_destroy(&after);
  }
}

static void assert_columns(Trial trial, int solution, const char *expected) {
  Diagnostics row;
  assert_ok(simulation_diagnose(trial.simulation, solution, &row));
  const char *names = row.column[0].name;
  for (int c = 1; c < row.count; c++) names = text("%s %s", names, row.column[c].name);
  assert_string_equal(names, expected);
}

static void the_columns_follow_the_axes_the_species_and_the_solver(void **state) {
  (void)state;
  Trial trial = trial_start(SMALL "-solver both");
  assert_columns(
      trial, 0,
      "particles particles_lost momentum_x momentum_y energy_kinetic f_l2 rank_1 rank_2 compression "
      "energy_Ex energy_Ey energy_Bz energy_total gauss_error Ey_mode1 f_error f_error_varying field_error "
      "div_b_error plasma_frequency energy_vx energy_vy particles_absorbed particles_added Ey_mode1_phase");
  trial_destroy(&trial);
  trial = trial_start(REFERENCE("skew_1d1v") "-solver both -species e,i");
  assert_columns(
      trial, 1,
      "particles_e particles_lost_e momentum_x_e energy_kinetic_e f_l2_e particles_i particles_lost_i "
      "momentum_x_i energy_kinetic_i f_l2_i energy_Ex energy_total gauss_error Ex_mode1 plasma_frequency "
      "energy_vx_e energy_vx_i particles_absorbed_e particles_added_e particles_absorbed_i "
      "particles_added_i Ex_mode1_phase");
  trial_destroy(&trial);
}

static void particles_and_those_lost_add_up_to_the_start(void **state) {
  (void)state;
  const char *const cases[] = {"-solver full", "-solver full -integrator rk3", "-solver tt -tt_tol 1e-3",
                               "-solver tt -tt_tol 1e-3 -integrator rk3"};
  for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
    Trial trial = trial_start(SMALL "-Ex0 2 %s", cases[c]);
    double start = trial_value(trial, "particles");
    assert_ok(trial_finish(trial));
    assert_at_most(1e-4, fabs(trial_value(trial, "particles_lost")));
    assert_near(trial_value(trial, "particles") + trial_value(trial, "particles_lost"), start, 1e-12 * start);
    trial_destroy(&trial);
  }
}

static void gauss_start_leaves_no_gauss_error(void **state) {
  (void)state;
  const char *const decks[] = {REFERENCE("skew_1d1v"), REFERENCE("skew_2d3v"),
                               SHIPPED("landau_3d3v") "-degree 1 -cells 3,2,4,3,3,3 -Ey0 0"};
  for (int d = 0; d < 3; d++) {
    Trial plain = trial_start("%s -solver full", decks[d]),
          solved = trial_start("%s -solver full -gauss_start", decks[d]);
    assert_at_most(1e-2, trial_value(plain, "gauss_error"));
    assert_at_most(trial_value(solved, "gauss_error"), 1e-13);
    trial_destroy(&plain);
    trial_destroy(&solved);
  }
}

static void lockstep_measures_the_distance_between_the_solvers(void **state) {
  (void)state;
  Trial both = trial_run(SMALL "-solver both -tt_tol 1e-3"),
        train = trial_run(SMALL "-solver tt -tt_tol 1e-3");
  assert_near(trial_value(both, "energy_Ex"), trial_value(train, "energy_Ex"), 0);

  Diagnostics full;
  assert_ok(simulation_diagnose(both.simulation, 1, &full));
  double norm = diagnostics_find(full, "f_l2"), error = trial_value(both, "f_error");
  assert_at_most(fabs(trial_value(both, "f_l2") - norm) / norm, error);
  assert_near(log10(error), -2.7, 1);

  int needed[MAX_BONDS] = {0};
  assert_ok(simulation_needed_ranks(both.simulation, 0, needed));
  assert_near(needed[0], trial_value(both, "rank_1"), 2);
  assert_near(needed[1], trial_value(both, "rank_2"), 2);
  trial_destroy(&both);
  trial_destroy(&train);
}

static void zero_fields_and_a_zero_f0_run(void **state) {
  (void)state;
  Trial empty = trial_run(SMALL "-solver both -dt auto -f0 0");
  assert_true(trial_value(empty, "f_l2") == 0 && trial_value(empty, "f_error") == 0);
  Trial nothing = trial_run(SMALL "-solver both -dt auto -f0 0 -Ex0 0 -Ey0 0 -Bz0 0 -gauss_start");
  assert_true(trial_value(nothing, "energy_total") == 0);
  Trial quiet = trial_run(SHIPPED("landau") "-solver both -cells 4,8,8 -let_alpha 0 -t_end 1");
  assert_at_most(trial_value(quiet, "energy_Ey"), 1e-26);
  assert_at_most(trial_value(quiet, "f_error"), 1e-13);
  trial_destroy(&empty);
  trial_destroy(&nothing);
  trial_destroy(&quiet);
}

static void the_memory_needed_is_known_without_taking_it(void **state) {
  (void)state;
  Trial trial = trial_create(SHIPPED("landau_3d3v") "-degree 1 -cells 16,16,16,128,128,128");
  Problem problem = trial.settings->problem;
  assert_at_most(budget_bytes(&world, &problem, 1e9), 1e9);
  problem.solver = SOLVER_FULL;
  double bytes = budget_bytes(&world, &problem, 1e9);
  team_sum(&world, &bytes, 1);
  assert_at_most(2 * 4.39e12, bytes);
  for (int a = 0; a < 3; a++) problem.space[a].cells = 1200;
  assert_at_most(1e11, budget_bytes(&world, &problem, 1e9));
  trial_destroy(&trial);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(restarts_and_output_at_every_step_change_no_bit),
      cmocka_unit_test(a_given_dt_is_cut_into_equal_steps),
      cmocka_unit_test(a_restart_cuts_the_steps_anew_or_refuses),
      cmocka_unit_test(the_columns_follow_the_axes_the_species_and_the_solver),
      cmocka_unit_test(particles_and_those_lost_add_up_to_the_start),
      cmocka_unit_test(gauss_start_leaves_no_gauss_error),
      cmocka_unit_test(lockstep_measures_the_distance_between_the_solvers),
      cmocka_unit_test(zero_fields_and_a_zero_f0_run),
      cmocka_unit_test(the_memory_needed_is_known_without_taking_it),
  };
  return RUN_TESTS(tests);
}
