/* Poisson's equation, between every kind of end. */
#define _GNU_SOURCE /* RTLD_NEXT */
#include <dlfcn.h>
#include <fftw3.h>
#include <math.h>
#include <string.h>

#include "../support/harness.h"
#include "base/memory.h"
#include "base/random.h"
#include "fields/poisson.h"

#define P FIELD_END_PERIODIC
#define C FIELD_END_CONDUCTOR
#define M FIELD_END_MIRROR

static const FieldEnds cases[] = {{{{P, P}, {P, P}, {P, P}}}, {{{C, C}, {P, P}, {P, P}}},
                                  {{{M, M}, {M, M}, {M, M}}}, {{{C, C}, {C, C}, {C, C}}},
                                  {{{M, C}, {C, M}, {P, P}}}, {{{C, M}, {M, M}, {M, C}}},
                                  {{{P, P}, {M, M}, {P, P}}}};
enum { CASES = sizeof cases / sizeof *cases };

typedef struct {
  Mesh *space;
  FieldModel model;
  Vector e;
  double *charge; /* in scratch */
} PoissonBox;

static PoissonBox box_create(int dimensions, int degree, const int cells[], FieldEnds ends) {
  Axis axes[3];
  bool biased[3][2];
  for (int a = 0; a < 3; a++) {
    axes[a] = axis_of((Coordinate)a, a < dimensions ? cells[a] : 1, -1, 1 + a);
    for (Side side = BELOW; side <= ABOVE; side++) {
      if (a >= dimensions) ends.at[a][side] = P;
      if (ends.at[a][side] != P) axes[a].end[side] = END_ABSORB;
      biased[a][side] = ends.at[a][side] == C;
    }
  }
  PoissonBox box = {.space = mesh_create(&world, axes, dimensions, degree)};
  box.model = field_model_on(&poisson_equations, box.space, 1);
  box.model.ends = ends;
  memcpy(box.model.biased, biased, sizeof biased);
  field_model_create(&box.model);
  box.e = vector_create(box.space, (bool[]){true, true, true});
  box.charge = scalar_scratch_zeros(box.space);
  return box;
}

static void box_destroy(PoissonBox *box) {
  vector_destroy(&box->e);
  field_model_destroy(&box->model);
  mesh_destroy(&box->space);
}

static void solve(PoissonBox *box, WallPotentials potentials) {
  poisson_equations.follow_charge(
      &box->model, &(FieldSources){.charge = box->charge, .potentials = potentials}, (Fields){.e = box->e});
}

static void draw_charge(PoissonBox *box) {
  const int nodes = box->space->nodes;
  for (int i = 0; i < box->space->points; i++)
    box->charge[i] = 0.3 + random_centred(mesh_cell_number(box->space, i / nodes), i % nodes);
}

static void check_gauss_law(int dimensions, int degree, const int cells[], FieldEnds ends, double bound) {
  SCRATCH_SCOPE;
  PoissonBox box = box_create(dimensions, degree, cells, ends);
  draw_charge(&box);
  solve(&box, (WallPotentials){{{1, -2}, {0.5, 0}, {0, 3}}});
  assert_at_most(poisson_equations.gauss_error(&box.model, box.e, box.charge), bound);
  box_destroy(&box);
}

static void any_charge_satisfies_gauss_law_to_round_off(void **state) {
  (void)state;
  for (int c = 0; c < CASES; c++)
    for (int dimensions = 1; dimensions <= 3; dimensions++)
      for (int degree = 0; degree <= MAX_DEGREE - 3 * (dimensions == 3); degree++)
        check_gauss_law(dimensions, degree, degree == 2 ? (int[]){1, 2} : (int[]){5, 4, 3}, cases[c], 3e-12);
}

/* A derivative's round-off is eps |E| / (the cell's width), and that of a potential would be far more. */
static void long_axes_lose_no_digits(void **state) {
  (void)state;
  for (int c = 0; c < 2; c++) {
    check_gauss_law(1, 1, (int[]){20000}, cases[c], 2e-10);
    check_gauss_law(2, 1, (int[]){2000, 1}, cases[c], 2e-11);
  }
}

/* The potential is a product of the longest waves that fit the ends. */
static double error_of_wave(int degree, int cells, FieldEnds ends) {
  SCRATCH_SCOPE;
  PoissonBox box = box_create(2, degree, (int[]){cells, cells + cells / 2}, ends);
  Vector exact = vector_scratch_zeros(box.e);
  for (int i = 0; i < box.space->points; i++) {
    double k[2], phase[2];
    for (int a = 0; a < 2; a++) {
      const FieldEnd *end = ends.at[a];
      k[a] = M_PI / axis_length(&box.space->axis[a]) *
             (end[BELOW] == P            ? 2
              : end[BELOW] == end[ABOVE] ? 1
                                         : 0.5);
      phase[a] = k[a] * (box.space->position[a][i] + 1) + (end[BELOW] == M ? M_PI / 2 : 0);
    }
    box.charge[i] = (k[0] * k[0] + k[1] * k[1]) * sin(phase[0]) * sin(phase[1]);
    for (int a = 0; a < 2; a++) exact.component[a][i] = -k[a] * cos(phase[a]) * sin(phase[1 - a]);
  }
  solve(&box, (WallPotentials){0});
  vector_add(exact, -1, box.e);
  double error = sqrt(field_energy(&box.model, (Fields){.e = exact}));
  box_destroy(&box);
  return error;
}

static void the_field_converges_at_the_order_of_the_degree_plus_one(void **state) {
  (void)state;
  for (int c = 0; c < CASES; c++)
    for (int degree = 0; degree <= 2; degree++)
      assert_at_most(degree + 0.8,
                     log2(error_of_wave(degree, 8, cases[c]) / error_of_wave(degree, 16, cases[c])));
}

static void a_charge_on_a_line_does_not_push_itself(void **state) {
  (void)state;
  for (int degree = 0; degree <= MAX_DEGREE; degree++) {
    SCRATCH_SCOPE;
    PoissonBox box = box_create(1, degree, (int[]){5}, cases[0]);
    draw_charge(&box);
    solve(&box, (WallPotentials){0});
    assert_near(scalar_product(box.space, box.charge, box.e.component[0]), 0, 1e-15);
    assert_near(scalar_integral(box.space, box.e.component[0]), 0, 1e-15);
    box_destroy(&box);
  }
}

static void two_plates_have_a_uniform_field_and_a_closed_can_has_none(void **state) {
  (void)state;
  for (int dimensions = 1; dimensions <= 3; dimensions++) {
    SCRATCH_SCOPE;
    PoissonBox plates = box_create(dimensions, 1, (int[]){4, 3, 5}, (FieldEnds){{{C, C}, {M, M}, {P, P}}});
    solve(&plates, (WallPotentials){{{3, -1}}});
    for (int i = 0; i < plates.space->points; i++) plates.e.component[0][i] -= 2;
    assert_at_most(vector_largest(plates.e), 1e-12);
    box_destroy(&plates);

    PoissonBox can = box_create(dimensions, 1, (int[]){4, 3, 5}, cases[3]);
    solve(&can, (WallPotentials){{{2, 2}, {2, 2}, {2, 2}}});
    assert_at_most(vector_largest(can.e), 1e-12);
    box_destroy(&can);
  }
}

static bool lacks_plans;

/* As MKL's stand-in for FFTW, if `lacks_plans`. */
/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
fftw_plan fftw_plan_many_r2r(int rank, const int *n, int count, double *in, const int *in_shape,
                             int in_stride, int in_gap, double *out, const int *out_shape, int out_stride,
                             int out_gap, const fftw_r2r_kind *kind, unsigned flags) {
  __typeof__(fftw_plan_many_r2r) *real = (__typeof__(real))dlsym(RTLD_NEXT, "fftw_plan_many_r2r");
  return lacks_plans ? NULL
                     : real(rank, n, count, in, in_shape, in_stride, in_gap, out, out_shape, out_stride,
                            out_gap, kind, flags);
}

static void a_library_without_fftw_s_plans_gives_the_same_field(void **state) {
  lacks_plans = true;
  any_charge_satisfies_gauss_law_to_round_off(state);
  lacks_plans = false;
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(any_charge_satisfies_gauss_law_to_round_off),
      cmocka_unit_test(long_axes_lose_no_digits),
      cmocka_unit_test(the_field_converges_at_the_order_of_the_degree_plus_one),
      cmocka_unit_test(a_charge_on_a_line_does_not_push_itself),
      cmocka_unit_test(two_plates_have_a_uniform_field_and_a_closed_can_has_none),
      cmocka_unit_test(a_library_without_fftw_s_plans_gives_the_same_field),
  };
  return RUN_TESTS(tests);
}
