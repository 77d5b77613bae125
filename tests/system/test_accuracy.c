/* The program against the reference histories and the published reversal errors. */
#include <math.h>

#include "../support/reference.h"

static void the_train_gives_the_skew_histories_at_higher_degrees(void **state) {
  (void)state;
  assert_skew_history("skew_p1", 3, "");
  assert_skew_history("skew_p2", 1, "");
  assert_skew_history("skew_p3", 1, "");
}

/* The whole of this deck is at full rank, and slow. */
static void the_train_takes_the_full_grid_s_first_steps_in_2d3v(void **state) {
  (void)state;
  Column error =
      history_column(reference_run(3, "skew_2d3v", "-solver both -tt_tol 1e-10 -t_end 0.02"), "f_error");
  assert_reported(error.value[error.rows - 1], 1e-9, "f_error");
}

static void every_order_layout_and_method_gives_a_skew_history(void **state) {
  (void)state;
  const char *const trains[] = {"y,vx,vy -tt_layout interleaved", "y,vy,vx -tt_method rounded", "vx,vy,y",
                                "vy,vx,y -tt_layout grouped", "vy,y,vx -tt_moments none"};
  for (size_t t = 0; t < sizeof trains / sizeof *trains; t++)
    assert_skew_history("skew_p1", 1, text("-tt_order %s", trains[t]));
}

static void the_train_follows_landau_damping_and_keeps_its_particles(void **state) {
  (void)state;
  const char *folder = reference_run(1, "landau_32x256x256", "-tt_tol 1e-6");
  assert_reported(history_column_error(folder, "landau_32x256x256", "Ey_mode1"), 1e-4, "Ey_mode1");
  Column particles = history_column(folder, "particles"), lost = history_column(folder, "particles_lost");
  double drift = 0;
  for (int i = 0; i < particles.rows; i++)
    drift = fmax(drift, fabs(particles.value[i] + lost.value[i] - particles.value[0]));
  assert_reported(drift / particles.value[0], 1e-11, "particles");
}

static double particles_with_a_beam(const char *solver) {
  const char *options =
      text("-solver %s -cells 16,256,256 -lower 0,-8,-8 -upper 4*pi,8,8 -Ey0 0 -t_end 0.01 "
           "-f0 'exp(-(vx^2+vy^2)/2)/(2*pi) + 1e-3*exp(-((vx-5)^2+(vy+6)^2)/0.01)/(pi*0.01)'",
           solver);
  return history_column(reference_run(1, "landau_32x256x256", options), "particles").value[0];
}

static void the_train_s_start_finds_a_weak_narrow_beam(void **state) {
  (void)state;
  double full = particles_with_a_beam("full");
  assert_near(full / (4 * M_PI), 1.001, 1e-6);
  assert_reported(fabs(particles_with_a_beam("tt") / full - 1), 1e-6, "particles");
}

static void time_reversal_gives_the_published_errors(void **state) {
  (void)state;
  assert_reversal_errors(30);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_train_gives_the_skew_histories_at_higher_degrees),
      cmocka_unit_test(the_train_takes_the_full_grid_s_first_steps_in_2d3v),
      cmocka_unit_test(every_order_layout_and_method_gives_a_skew_history),
      cmocka_unit_test(the_train_follows_landau_damping_and_keeps_its_particles),
      cmocka_unit_test(the_train_s_start_finds_a_weak_narrow_beam),
      cmocka_unit_test(time_reversal_gives_the_published_errors),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
