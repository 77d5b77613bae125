/* Times the moves of a split step beside `f *= factor`, in place, over an array of their size.
 *
 *     bench_move REPEATS DEGREE SPACE_AXES CELLS...
 *
 * The drift carries the fastest particles 2.5 cells, and its time is for one axis. A translation is a kick in
 * E along one velocity axis. A shear is the mean of the three or five of a kick in E and B that turns by 0.2
 * radians. No move sums moments. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "timing.h"
#include "vlasov/full/full_distribution.h"
#include "vlasov/full/moves.h"

enum { SCALING, DRIFT, SHEAR, TRANSLATION, KINDS = TRANSLATION + 3 };

static double maxwellian(void *context, const double at[COORDINATE_COUNT]) {
  (void)context;
  return exp(-(at[AT_VX] * at[AT_VX] + at[AT_VY] * at[AT_VY] + at[AT_VZ] * at[AT_VZ]) / 2);
}

static const double *wave(const Mesh *space, double phase) {
  double *values = SCRATCH(double, space->points);
  for (int point = 0; point < space->points; point++)
    values[point] = 0.15 * (1 + 0.3 * sin(space->position[0][point] + phase));
  return values;
}

static __attribute__((noinline)) void scale(double *values, size_t count, double factor) {
  for (size_t i = 0; i < count; i++) values[i] *= factor;
}

static double time_move(FullGrid *grid, int kind, double sign) {
  SCRATCH_SCOPE;
  const Mesh *space = grid->block->mesh;
  const int axes = grid->dimensions;
  Force force = {0};
  for (int c = 0; c < axes; c++)
    if (kind == SHEAR || kind == TRANSLATION + c) force.e[c] = wave(space, c);
  for (int c = axes == 2 ? 2 : 0; kind == SHEAR && axes > 1 && c < 3; c++) force.b[c] = wave(space, 3 + c);
  MoveResult result = {0};
  const double start = bench_clock(space->team);
  if (kind == SCALING)
    scale(grid->state[STATE_NOW], full_grid_offset(grid, grid->space->points, 0), pow(1.5, sign));
  else if (kind != DRIFT)
    full_grid_kick(grid, &force, sign, &result);
  else if (full_grid_drift(grid, (Occasion){0}, sign * 2.5 * axis_width(space->axis) / 6, &result) !=
           STATUS_OK)
    status_abort("%s", status_message());
  return (bench_clock(space->team) - start) / (kind == DRIFT   ? space->dimensions
                                               : kind == SHEAR ? 2 * axes - 1
                                                               : 1);
}

static void compare(FullGrid *grid, int repeats) {
  static const char *const names[KINDS] = {"scaling", "drift", "shear", "vx", "vy", "vz"};
  const Mesh *space = grid->block->mesh;
  const int kinds = TRANSLATION + grid->dimensions;
  double *seconds = SCRATCH(double, (size_t)kinds *repeats);
  for (int r = 0; r < repeats; r++)
    for (int kind = 0; kind < kinds; kind++)
      seconds[kind * repeats + r] = time_move(grid, kind, r % 2 ? -1 : 1);
  if (space->team->rank != 0) return;
  printf("{\"values\": %.0f",
         species_velocity_points(grid->species, space->gauss.count - 1) * space->cells * space->nodes);
  for (int kind = 0; kind < kinds; kind++)
    printf(", \"%s\": %.4g", names[kind], bench_median(seconds + (ptrdiff_t)kind * repeats, repeats));
  printf("}\n");
}

int main(int argc, char **argv) {
  const Team team = bench_start();
  const char *usage = "usage: bench_move REPEATS DEGREE SPACE_AXES CELLS...";
  if (argc < 4) status_abort("%s", usage);
  const int repeats = bench_argument(argv[1], 1), degree = bench_argument(argv[2], 0);
  const int space_axes = bench_argument(argv[3], 1), velocity_axes = argc - 4 - space_axes;
  if (degree > MAX_DEGREE || velocity_axes < space_axes || velocity_axes > 3) status_abort("%s", usage);

  Axis axes[3];
  for (int a = 0; a < space_axes; a++) { /* as in the decks, a lone space axis is along the last velocity */
    const int cells = bench_argument(argv[4 + a], 1);
    axes[a] = axis_of((Coordinate)(space_axes == 1 ? velocity_axes - 1 : a), cells, 0, cells);
  }
  Species species = {
      .charge = 1, .mass = 1, .velocity_axes = velocity_axes, .start = {.evaluate = maxwellian}};
  for (int a = 0; a < velocity_axes; a++)
    species.velocity[a] =
        axis_of((Coordinate)(AT_VX + a), bench_argument(argv[4 + space_axes + a], 1), -6, 6);

  Mesh *space = mesh_create(&team, axes, space_axes, degree);
  Distribution *f = full_distribution_create(space, &species, FLUX_UPWIND, 1);
  if (f->methods->start(f) != STATUS_OK) status_abort("%s", status_message());
  compare(full_distribution_grid(f), repeats);
  f->methods->destroy(f);
  mesh_destroy(&space);
  MPI_Finalize();
  return 0;
}
