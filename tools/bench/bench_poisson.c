/* bench_poisson DEGREE WALLS CELLS...: the processor time of one solve of Poisson's equation, and its errors,
 * as JSON. The first WALLS axes lie between conductors, and the others are periodic. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "base/memory.h"
#include "fields/poisson.h"

enum { REPEATS = 9 };

/* The potential is the product of sin(2 pi x) over the axes of the unit cube. */
static void fill_wave(const Mesh *space, double *charge, Vector exact) {
  const double k = 2 * M_PI;
  for (int i = 0; i < space->points; i++) {
    charge[i] = space->dimensions * k * k;
    for (int a = 0; a < space->dimensions; a++) {
      charge[i] *= sin(k * space->position[a][i]);
      exact.component[a][i] = -k;
      for (int b = 0; b < space->dimensions; b++)
        exact.component[a][i] *= (a == b ? cos : sin)(k * space->position[b][i]);
    }
  }
}

static void measure(const Mesh *space, const FieldEnds *ends) {
  SCRATCH_SCOPE;
  FieldModel model = field_model_on(&poisson_equations, space, 1);
  model.ends = *ends;
  field_model_create(&model);
  Vector e = vector_create(space, (bool[]){true, space->dimensions > 1, space->dimensions > 2});
  Vector error = vector_scratch_zeros(e);
  double *charge = scalar_scratch_zeros(space), seconds = INFINITY;
  fill_wave(space, charge, error);
  for (int repeat = 0; repeat < REPEATS; repeat++) {
    clock_t start = clock();
    poisson_equations.follow_charge(&model, &(FieldSources){.charge = charge}, (Fields){.e = e});
    seconds = fmin(seconds, (double)(clock() - start) / CLOCKS_PER_SEC);
  }
  vector_add(error, -1, e);
  double field_error =
      sqrt(field_energy(&model, (Fields){.e = error}) / field_energy(&model, (Fields){.e = e}));
  double gauss_error = poisson_equations.gauss_error(&model, e, charge) / scalar_norm(space, charge);
  if (space->team->rank == 0)
    printf("{\"seconds\": %g, \"points\": %.0f, \"field_error\": %g, \"gauss_error\": %g}\n", seconds,
           (double)space->cells * space->nodes, field_error, gauss_error);
  vector_destroy(&e);
  field_model_destroy(&model);
}

int main(int argc, char **argv) {
  if (argc < 4 || argc > 6) {
    fprintf(stderr, "usage: bench_poisson DEGREE WALLS CELLS...\n");
    return 2;
  }
  MPI_Init(&argc, &argv);
  Team team = team_of(MPI_COMM_WORLD);
  Axis axes[3];
  FieldEnds ends = {0};
  for (int a = 0; a < argc - 3; a++) {
    axes[a] = axis_of((Coordinate)a, (int)strtol(argv[3 + a], NULL, 10), 0, 1);
    if (a >= strtol(argv[2], NULL, 10)) continue;
    axes[a].end[BELOW] = axes[a].end[ABOVE] = END_ABSORB;
    ends.at[a][BELOW] = ends.at[a][ABOVE] = FIELD_END_CONDUCTOR;
  }
  Mesh *space = mesh_create(&team, axes, argc - 3, (int)strtol(argv[1], NULL, 10));
  measure(space, &ends);
  mesh_destroy(&space);
  MPI_Finalize();
  return 0;
}
