/* Times a stage of the full grid beside `out = base + h*f` over arrays of its size.
 *
 *     bench_stage [split | lax] [relativistic] REPEATS DEGREE SPACE_AXES CELLS...
 *
 * A stage is the mean of the two of Scheme-1, with the current and the outflow that they sum. Every field
 * component that the axes can hold is present, and changes sign in space. `model_seconds` is the estimate
 * that -solver auto goes by, and `particle_error` is by how much the particles and their outflow miss the
 * start's. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "timing.h"
#include "vlasov/full/full_distribution.h"

static double maxwellian(void *context, const double at[COORDINATE_COUNT]) {
  (void)context;
  return exp(-(at[AT_VX] * at[AT_VX] + at[AT_VY] * at[AT_VY] + at[AT_VZ] * at[AT_VZ]) / 2);
}

static const double *wave(const Mesh *space, double phase) {
  double *values = SCRATCH(double, space->points);
  for (int point = 0; point < space->points; point++)
    values[point] = 0.1 * sin(space->position[0][point] + phase);
  return values;
}

static double particles(Distribution *f) {
  SCRATCH_SCOPE;
  double *density = SCRATCH(double, f->space->points), sum = 0;
  f->methods->moments(f, &(Moments){.density = density});
  for (int point = 0; point < f->space->points; point++) sum += f->space->weight[point] * density[point];
  team_sum(f->space->team, &sum, 1);
  return sum;
}

/* Adds the step's outflow to `lost`. */
static double time_stage(Distribution *f, double *lost) {
  SCRATCH_SCOPE;
  const int axes = f->species->velocity_axes;
  Force force = {0};
  double *flow[3] = {0};
  ParticleRates rates;
  for (int c = 0; c < 3; c++) {
    if (c < axes) force.e[c] = wave(f->space, c);
    if (c < axes) flow[c] = SCRATCH(double, f->space->points);
    if ((c + 1) % 3 < axes && (c + 2) % 3 < axes) force.b[c] = wave(f->space, 3 + c);
  }
  const TermList terms = {2, {{.kind = TERM_STREAMING}, {.kind = TERM_LORENTZ, .force = force}}};
  const Stage stages[] = {
      {.out = STATE_FIRST, .input = STATE_NOW, .h = 5e-5, .terms = terms, .flow = flow},
      {.out = STATE_NOW, .input = STATE_FIRST, .h = 1e-4, .terms = terms, .rates = &rates}};
  const double start = bench_clock(f->space->team);
  for (int s = 0; s < 2; s++)
    if (f->methods->stage(f, &stages[s]) != STATUS_OK) status_abort("%s", status_message());
  *lost += stages[1].h * rates.lost;
  return (bench_clock(f->space->team) - start) / 2;
}

static __attribute__((noinline)) double time_plain(const Team *team, size_t count, double *restrict out,
                                                   const double *base, const double *f) {
  const double start = bench_clock(team);
  for (size_t i = 0; i < count; i++) out[i] = base[i] + 1e-4 * f[i];
  return bench_clock(team) - start;
}

static void compare(Distribution *f, int repeats) {
  const Mesh *space = f->space;
  const double velocity_points = species_velocity_points(f->species, space->gauss.count - 1);
  const double values = velocity_points * space->cells * space->nodes, start = particles(f);
  const size_t count = (size_t)(values / space->team->size);
  double lost = 0;
  double *stage = SCRATCH(double, repeats), *plain = SCRATCH(double, repeats), *array[3];
  for (int k = 0; k < 3; k++) array[k] = NEW(double, count);
  for (int r = 0; r < repeats; r++) {
    stage[r] = time_stage(f, &lost);
    time_plain(space->team, count, array[0], array[1], array[2]); /* leaves in the cache whatever fits */
    plain[r] = time_plain(space->team, count, array[1], array[0], array[2]);
  }
  for (int k = 0; k < 3; k++) free(array[k]);
  const double error = fabs((particles(f) + lost) / start - 1);
  if (space->team->rank == 0)
    printf("{\"stage_seconds\": %.6g, \"plain_seconds\": %.6g, \"model_seconds\": %.6g, \"values\": %.0f, "
           "\"particle_error\": %.3g}\n",
           bench_median(stage, repeats), bench_median(plain, repeats),
           full_distribution_stage_seconds(space, f->species, f->flux), values, error);
}

/* Passes over the next argument, if it is that word. */
static bool take_word(const char *word, int *argc, char ***argv) {
  if (*argc < 2 || strcmp((*argv)[1], word) != 0) return false;
  --*argc;
  ++*argv;
  return true;
}

int main(int argc, char **argv) {
  const Team team = bench_start();
  const char *usage = "usage: bench_stage [split | lax] [relativistic] REPEATS DEGREE SPACE_AXES CELLS...";
  const Flux flux = take_word("split", &argc, &argv) ? FLUX_SPLIT
                    : take_word("lax", &argc, &argv) ? FLUX_LAX
                                                     : FLUX_UPWIND;
  const bool relativistic = take_word("relativistic", &argc, &argv);
  if (argc < 4) status_abort("%s", usage);
  const int repeats = bench_argument(argv[1], 1), degree = bench_argument(argv[2], 0);
  const int space_axes = bench_argument(argv[3], 1), velocity_axes = argc - 4 - space_axes;
  if (degree > MAX_DEGREE || velocity_axes < space_axes || velocity_axes > 3) status_abort("%s", usage);

  /* As in the decks, a lone space axis is y where there is a vy. */
  const int first = space_axes == 1 && velocity_axes > 1 ? AT_Y : AT_X;
  Axis axes[3];
  for (int a = 0; a < space_axes; a++)
    axes[a] = axis_of((Coordinate)(first + a), bench_argument(argv[4 + a], 1), 0, 4 * M_PI);
  Species species = {.charge = 1,
                     .mass = 1,
                     .velocity_axes = velocity_axes,
                     .start = {.evaluate = maxwellian},
                     .inverse_light_speed = relativistic ? 0.5 : 0};
  for (int a = 0; a < velocity_axes; a++)
    species.velocity[a] =
        axis_of((Coordinate)(AT_VX + a), bench_argument(argv[4 + space_axes + a], 1), -6, 6);

  Mesh *space = mesh_create(&team, axes, space_axes, degree);
  Distribution *f = full_distribution_create(space, &species, flux, 2);
  if (f->methods->start(f) != STATUS_OK) status_abort("%s", status_message());
  compare(f, repeats);
  f->methods->destroy(f);
  mesh_destroy(&space);
  MPI_Finalize();
  return 0;
}
