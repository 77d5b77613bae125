/* Orders of accuracy in space and in time, on smooth problems. */
#include <math.h>

#include "../support/trial.h"
#include "base/memory.h"

/* It carries no current, so in the field sin(x)/2 it is an exact solution that stands still. */
static double steady(double x, double v) {
  return 0.4 * exp(-v * v / 2 - cos(x) / 2);
}

/* The polynomial of a cell at (x, v) in [-1, 1]^2, from values scaled as a distribution holds them. */
static double polynomial(const Gauss *gauss, const double *values, size_t stride, double area, double x,
                         double v) {
  double sum = 0;
  for (int i = 0; i < gauss->count; i++)
    for (int j = 0; j < gauss->count; j++)
      sum += values[i * stride + j] / sqrt(gauss->weight[i] * gauss->weight[j] * area / 4) *
             gauss_lagrange(gauss, i, x) * gauss_lagrange(gauss, j, v);
  return sum;
}

/* By a finer Gauss rule than the scheme's, so that the error between the nodes counts. */
static double distance_from_steady(Distribution *f) {
  SCRATCH_SCOPE;
  const Mesh *space = f->space;
  const Axis *x = space->axis, *v = f->species->velocity;
  const Gauss fine = gauss_rule(space->gauss.count);
  size_t nodes = space->nodes, stride = v->cells * nodes;
  double *values = SCRATCH(double, space->points *stride), square = 0;
  f->methods->values(f, (Range){0, space->own.count}, values);
  for (int a = 0; a < space->own.count; a++)
    for (int b = 0; b < v->cells; b++)
      for (int point = 0; point < fine.count * fine.count; point++) {
        int i = point / fine.count, j = point % fine.count;
        double error = polynomial(&space->gauss, values + (a * stride + b) * nodes, stride,
                                  axis_width(x) * axis_width(v), fine.node[i], fine.node[j]) -
                       steady(axis_node(x, &fine, space->own.first + a, i), axis_node(v, &fine, b, j));
        square += axis_weight(x, &fine, i) * axis_weight(v, &fine, j) * error * error;
      }
  team_sum(&world, &square, 1);
  return sqrt(square);
}

static double steady_error(int degree, int cells) {
  Trial trial = trial_run("-solver full -integrator rk3 -t_end 1 -axes x,vx -degree %d -cells %d,%d "
                          "-lower 0,-6.5 -upper 2*pi,6.5 -f0 0.4*exp(-vx^2/2-cos(x)/2) -Ex0 sin(x)/2",
                          degree, cells, 2 * cells);
  double error = distance_from_steady(simulation_distribution(trial.simulation, 0, 0));
  trial_destroy(&trial);
  return error;
}

static void the_order_in_space_is_the_degree_plus_one(void **state) {
  (void)state;
  for (int degree = 1; degree <= 3; degree++) {
    double order = log2(steady_error(degree, 12) / steady_error(degree, 24));
    print_message("degree %d: order %.2f\n", degree, order);
    assert_near(order, degree + 1, 0.15);
  }
}

/* The largest L2 distance, over the run, of an oblique standing wave of light from the exact one. */
static double light_error(int degree, int cells) {
  Trial trial =
      trial_start("-solver full -integrator rk3 -t_end 0.2 -cfl 0.4 -charge 0 -light_speed 2 -axes x,y,vx,vy "
                  "-degree %d -cells %d,%d,1,1 -lower 0,0,-1e-3,-1e-3 -upper 2*pi/3,pi/2,1e-3,1e-3 -f0 0 "
                  "-Bz0 cos(3*x+4*y)",
                  degree, cells, cells);
  const Mesh *space = simulation_space(trial.simulation);
  double largest = 0;
  while (!trial_progress(trial).finished) {
    assert_ok(simulation_step(trial.simulation));
    const double *bz = simulation_fields(trial.simulation, 0).b[2];
    double square = 0, phase = 2 * 5 * trial_progress(trial).time;
    for (int i = 0; i < space->points; i++) {
      double exact = cos(3 * space->position[0][i] + 4 * space->position[1][i]) * cos(phase);
      square += space->weight[i] * pow(bz[i] - exact, 2);
    }
    team_sum(&world, &square, 1);
    largest = fmax(largest, sqrt(square));
  }
  trial_destroy(&trial);
  return largest;
}

static void light_converges_to_the_exact_wave(void **state) {
  (void)state;
  for (int degree = 1; degree <= 2; degree++) {
    double order = log2(light_error(degree, 6) / light_error(degree, 12));
    print_message("light, degree %d: order %.2f\n", degree, order);
    assert_at_most(degree + 0.7, order);
  }
}

/* F, in scratch, after a run with every field at work and an applied one that varies. */
static const double *skew_solution(const char *integrator, double dt, size_t *count) {
  /* No field changes sign, so that |T| has no kink in time. */
  Trial trial =
      trial_run(REFERENCE("skew_p1") "-solver full -cells 4,5,5 -t_end 0.3 -flux split -Ex0 1+0.1*cos(y) "
                                     "-Ey0 1+0.3*sin(y) -Bz0 1+0.3*sin(y+2) -Ey_external 0.1*sin(5*t) "
                                     "-integrator %s -dt %g",
                integrator, dt);
  Distribution *f = simulation_distribution(trial.simulation, 0, 0);
  *count = f->space->points * (size_t)species_velocity_points(f->species, 1);
  double *values = SCRATCH(double, *count);
  f->methods->values(f, (Range){0, f->space->own.count}, values);
  trial_destroy(&trial);
  return values;
}

/* From three steps, each half the last. */
static void assert_order_in_time(const char *integrator, double expected) {
  SCRATCH_SCOPE;
  size_t count = 0;
  const double *f[3];
  for (int i = 0; i < 3; i++) f[i] = skew_solution(integrator, 0.02 / (1 << i), &count);
  double square[2] = {0};
  for (int i = 0; i < 2; i++)
    for (size_t j = 0; j < count; j++) square[i] += pow(f[i][j] - f[i + 1][j], 2);
  team_sum(&world, square, 2);
  double order = log2(square[0] / square[1]) / 2;
  print_message("%s: order %.2f\n", integrator, order);
  assert_near(order, expected, 0.1);
}

static void scheme1_is_of_second_order_in_time(void **state) {
  (void)state;
  assert_order_in_time("scheme1", 2);
}

static void rk3_is_of_third_order_in_time(void **state) {
  (void)state;
  assert_order_in_time("rk3", 3);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_order_in_space_is_the_degree_plus_one),
      cmocka_unit_test(light_converges_to_the_exact_wave),
      cmocka_unit_test(scheme1_is_of_second_order_in_time),
      cmocka_unit_test(rk3_is_of_third_order_in_time),
  };
  return RUN_TESTS(tests);
}
