/* Maxwell's equations between conductors, mirrors and open ends. */
#include <math.h>

#include "../support/harness.h"
#include "base/memory.h"
#include "base/random.h"
#include "fields/gauss_law.h"
#include "fields/maxwell.h"

#define P FIELD_END_PERIODIC
#define C FIELD_END_CONDUCTOR
#define M FIELD_END_MIRROR
#define O FIELD_END_OPEN

static const double LIGHT = 3;

static const FieldEnds closed_boxes[] = {{{{C, C}, {C, C}, {C, C}}},
                                         {{{M, M}, {M, M}, {M, M}}},
                                         {{{C, M}, {M, C}, {P, P}}},
                                         {{{M, C}, {P, P}, {C, M}}}};
static const FieldEnds open_boxes[] = {{{{O, O}, {O, O}, {O, O}}}, {{{O, M}, {C, O}, {P, P}}}};
enum { CLOSED_BOXES = 4, OPEN_BOXES = 2 };

typedef struct {
  Mesh *space;
  FieldModel model;
  Fields fields;
  Vector no_current;
} Cavity;

static FieldFlux flux; /* of the test that is running */

/* The unit cube, with zero fields in scratch. */
static Cavity cavity_of(int dimensions, int degree, int cells, FieldEnds ends) {
  Axis axes[3];
  for (int a = 0; a < 3; a++) {
    axes[a] = axis_of((Coordinate)a, cells, 0, 1);
    for (Side side = BELOW; side <= ABOVE; side++) {
      if (a >= dimensions) ends.at[a][side] = P;
      if (ends.at[a][side] != P) axes[a].end[side] = END_ABSORB;
    }
  }
  Cavity cavity = {.space = mesh_create(&world, axes, dimensions, degree)};
  cavity.model = field_model_on(&maxwell_equations, cavity.space, LIGHT);
  cavity.model.ends = ends;
  cavity.model.flux = flux;
  cavity.no_current.points = cavity.space->points;
  for (int c = 0; c < 3; c++) cavity.no_current.component[c] = scalar_scratch_zeros(cavity.space);
  cavity.fields = (Fields){vector_scratch_zeros(cavity.no_current), vector_scratch_zeros(cavity.no_current)};
  return cavity;
}

static void draw_fields(Cavity *cavity) {
  const Mesh *space = cavity->space;
  for (int c = 0; c < 3; c++)
    for (int i = 0; i < space->points; i++) {
      int point = mesh_cell_number(space, i / space->nodes) * space->nodes + i % space->nodes;
      cavity->fields.e.component[c][i] = random_centred(c, point);
      cavity->fields.b.component[c][i] = random_centred(3 + c, point) / LIGHT;
    }
  field_fit_ends(&cavity->model, cavity->fields);
}

static double energy(const Cavity *cavity) {
  return field_energy(&cavity->model, cavity->fields);
}

static void leapfrog(Cavity *cavity, double h) {
  SCRATCH_SCOPE;
  field_advance(&cavity->model, h, &(FieldSources){.current = cavity->no_current}, cavity->fields);
}

/* For a linear equation, any third-order method of three stages is the Taylor series. */
static void rk3(Cavity *cavity, double h) {
  SCRATCH_SCOPE;
  Fields term = cavity->fields;
  double factor = 1;
  for (int order = 1; order <= 3; order++) {
    term = field_rate(&cavity->model, term, cavity->no_current);
    factor *= h / order;
    vector_add(cavity->fields.e, factor, term.e);
    vector_add(cavity->fields.b, factor, term.b);
  }
}

/* The longest step is that of the periodic box. */
static double step_limit(const Cavity *cavity, bool third_order) {
  return (third_order ? sqrt(3) : 2) / field_highest_light_frequency(&cavity->model, cavity->space->axis);
}

static void run_for(Cavity *cavity, double time, double cfl, bool third_order) {
  int steps = (int)ceil(time / (cfl * step_limit(cavity, third_order)));
  for (int step = 0; step < steps; step++) (third_order ? rk3 : leapfrog)(cavity, time / steps);
}

static double power(const Cavity *cavity) {
  Fields rate = field_rate(&cavity->model, cavity->fields, cavity->no_current);
  double sum = 0;
  for (int c = 0; c < 3; c++)
    sum += scalar_product(cavity->space, cavity->fields.e.component[c], rate.e.component[c]) +
           LIGHT * LIGHT * scalar_product(cavity->space, cavity->fields.b.component[c], rate.b.component[c]);
  return sum;
}

static void closed_ends_keep_energy_and_all_ends_keep_both_divergences(void **state) {
  (void)state;
  for (int k = 0; k < CLOSED_BOXES + OPEN_BOXES; k++)
    for (int dimensions = 1; dimensions <= 3; dimensions++) {
      SCRATCH_SCOPE;
      Cavity cavity = cavity_of(dimensions, (k + dimensions) % (dimensions < 3 ? 5 : 2), 3,
                                k < CLOSED_BOXES ? closed_boxes[k] : open_boxes[k - CLOSED_BOXES]);
      draw_fields(&cavity);
      if (k < CLOSED_BOXES) assert_near(power(&cavity), 0, 1e-12);
      if (k >= CLOSED_BOXES) assert_at_most(power(&cavity), -0.01);

      const double *no_charge = cavity.no_current.component[0];
      gauss_law_satisfy(&cavity.model, cavity.fields.e, no_charge);
      double divergence_b = gauss_law_divergence_b(&cavity.model, cavity.fields.b);
      run_for(&cavity, 0.05, 0.9, k % 2);
      assert_at_most(gauss_law_error(&cavity.model, cavity.fields.e, no_charge), 1e-12);
      assert_near(gauss_law_divergence_b(&cavity.model, cavity.fields.b), divergence_b, 1e-12);
      mesh_destroy(&cavity.space);
    }
}

static void open_ends_are_stable_at_the_step_limit(void **state) {
  (void)state;
  for (int dimensions = 1; dimensions <= 3; dimensions++)
    for (int degree = 0; degree <= MAX_DEGREE; degree++)
      for (int third_order = 0; third_order <= 1; third_order++) {
        SCRATCH_SCOPE;
        Cavity cavity = cavity_of(dimensions, degree, 2, open_boxes[0]);
        draw_fields(&cavity);
        double before = energy(&cavity);
        run_for(&cavity, 30 * step_limit(&cavity, third_order), 0.999, third_order);
        assert_at_most(energy(&cavity), before);
        mesh_destroy(&cavity.space);
      }
}

/* Ez of the lowest mode of a square, after two radians. */
static double error_of_mode(int degree, int cells, FieldEnds ends) {
  SCRATCH_SCOPE;
  Cavity cavity = cavity_of(2, degree, cells, ends);
  const Mesh *space = cavity.space;
  double k[2], *ez = cavity.fields.e.component[2], *start = SCRATCH(double, space->points);
  for (int a = 0; a < 2; a++) k[a] = ends.at[a][BELOW] == ends.at[a][ABOVE] ? M_PI : M_PI / 2;
  for (int i = 0; i < space->points; i++) {
    start[i] = 1;
    for (int a = 0; a < 2; a++)
      start[i] *= (ends.at[a][BELOW] == C ? sin : cos)(k[a] * space->position[a][i]);
    ez[i] = start[i];
  }
  field_fit_ends(&cavity.model, cavity.fields);
  const double phase = 2;
  run_for(&cavity, phase / (LIGHT * hypot(k[0], k[1])), 0.9, true);
  for (int i = 0; i < space->points; i++) ez[i] -= cos(phase) * start[i];
  double error = scalar_norm(space, ez);
  mesh_destroy(&cavity.space);
  return error;
}

/* The fast modes that the start excites make the error uneven, hence the span of two halvings. */
static void a_cavity_mode_keeps_the_order_of_the_degree_plus_one(void **state) {
  (void)state;
  for (int k = 0; k < 3; k++)
    for (int degree = 1; degree <= 2; degree++)
      assert_at_most(
          degree + 0.7,
          log2(error_of_mode(degree, 3, closed_boxes[k]) / error_of_mode(degree, 12, closed_boxes[k])) / 2);
}

static void a_pulse_leaves_through_either_open_end(void **state) {
  (void)state;
  for (int direction = -1; direction <= 1; direction += 2)
    for (int third_order = 0; third_order <= 1; third_order++) {
      SCRATCH_SCOPE;
      Cavity cavity = cavity_of(1, 1, 32, open_boxes[0]);
      Fields fields = cavity.fields;
      for (int i = 0; i < cavity.space->points; i++) {
        double pulse = exp(-pow((cavity.space->position[0][i] - 0.5) / 0.12, 2));
        fields.e.component[1][i] = fields.e.component[2][i] = pulse;
        fields.b.component[2][i] = direction * pulse / LIGHT;
        fields.b.component[1][i] = -direction * pulse / LIGHT;
      }
      double before = energy(&cavity);
      run_for(&cavity, 1 / LIGHT, 0.9, third_order); /* what came back would now be in the middle */
      assert_at_most(energy(&cavity), 1e-4 * before);
      mesh_destroy(&cavity.space);
    }
}

static void the_central_flux_keeps_energy_and_div_b_and_the_upwind_flux_only_damps(void **state) {
  (void)state;
  for (flux = FIELD_FLUX_CENTRAL; flux <= FIELD_FLUX_UPWIND; flux++)
    for (int k = 0; k < 3 * CLOSED_BOXES; k++) {
      SCRATCH_SCOPE;
      Cavity cavity = cavity_of(1 + k % 3, k % (k % 3 < 2 ? 5 : 2), 3, closed_boxes[k / 3]);
      draw_fields(&cavity);
      const double before = energy(&cavity),
                   divergence_b = gauss_law_divergence_b(&cavity.model, cavity.fields.b);
      if (flux == FIELD_FLUX_CENTRAL) assert_near(power(&cavity), 0, 1e-12);
      run_for(&cavity, 30 * step_limit(&cavity, k % 2), 0.9, k % 2);
      if (flux == FIELD_FLUX_UPWIND) assert_at_most(energy(&cavity), before);
      if (flux == FIELD_FLUX_CENTRAL) {
        assert_at_most(energy(&cavity), 1.5 * before); /* leapfrog keeps a nearby energy */
        assert_near(gauss_law_divergence_b(&cavity.model, cavity.fields.b), divergence_b, 1e-11);
      }
      mesh_destroy(&cavity.space);
    }
  flux = FIELD_FLUX_ALTERNATING;
}

/* The central flux loses an order at odd degrees. */
static void the_other_fluxes_meet_every_kind_of_end(void **state) {
  for (flux = FIELD_FLUX_CENTRAL; flux <= FIELD_FLUX_UPWIND; flux++) {
    open_ends_are_stable_at_the_step_limit(state);
    a_pulse_leaves_through_either_open_end(state);
    for (int k = 0; k < 3; k++)
      assert_at_most(2.7,
                     log2(error_of_mode(2, 3, closed_boxes[k]) / error_of_mode(2, 12, closed_boxes[k])) / 2);
  }
  flux = FIELD_FLUX_ALTERNATING;
}

/* With each wave taken from where it comes, light on cells of degree 0 moves by exactly one cell in the time
 * that it needs to cross one. */
static void the_upwind_flux_takes_light_from_behind_alone(void **state) {
  (void)state;
  SCRATCH_SCOPE;
  Cavity cavity = cavity_of(1, 0, 8, (FieldEnds){0});
  cavity.model.flux = FIELD_FLUX_UPWIND;
  for (int i = 0; i < cavity.space->points; i++) {
    cavity.fields.e.component[1][i] = mesh_cell_number(cavity.space, i) == 3;
    cavity.fields.b.component[2][i] = cavity.fields.e.component[1][i] / LIGHT;
  }
  const Fields rate = field_rate(&cavity.model, cavity.fields, cavity.no_current);
  for (int i = 0; i < cavity.space->points; i++)
    assert_near(cavity.fields.e.component[1][i] + rate.e.component[1][i] / (8 * LIGHT),
                mesh_cell_number(cavity.space, i) == 4, 1e-14);
  mesh_destroy(&cavity.space);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(closed_ends_keep_energy_and_all_ends_keep_both_divergences),
      cmocka_unit_test(open_ends_are_stable_at_the_step_limit),
      cmocka_unit_test(a_cavity_mode_keeps_the_order_of_the_degree_plus_one),
      cmocka_unit_test(a_pulse_leaves_through_either_open_end),
      cmocka_unit_test(the_central_flux_keeps_energy_and_div_b_and_the_upwind_flux_only_damps),
      cmocka_unit_test(the_other_fluxes_meet_every_kind_of_end),
      cmocka_unit_test(the_upwind_flux_takes_light_from_behind_alone),
  };
  return RUN_TESTS(tests);
}
