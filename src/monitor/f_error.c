#include "monitor/f_error.h"

#include <math.h>

#include "base/memory.h"
#include "matrix/matrix.h"
#include "vlasov/chunks.h"

/* A varying part below this share of f is round-off, and errors count against the share instead. */
static const double FAINTEST = 1e-11;

/* A function of phase space, split into its mean over space and the rest as the points of space come in.
 * Welford's update never subtracts large squares, so a rest of 1e-8 keeps its digits. */
typedef struct {
  Matrix mean;         /* over velocity */
  double volume, rest; /* of the points so far; the square of the rest's norm */
} Split;

/* `values` are scaled as distributions hold them, by the root of the point's weight. */
static void split_add(Split *split, const double *values, double weight) {
  double share = weight / (split->volume += weight), unscale = 1 / sqrt(weight), sum = 0;
  double *restrict mean = split->mean.data;
#pragma omp simd reduction(+ : sum)
  for (int j = 0; j < split->mean.rows; j++) {
    double deviation = values[j] * unscale - mean[j];
    mean[j] += share * deviation;
    sum += deviation * deviation;
  }
  split->rest += weight * (1 - share) * sum;
}

typedef struct {
  double whole, varying;
} Norms;

static Norms split_norms(const PhaseBlock *block, Split split) {
  SCRATCH_SCOPE;
  const Mesh *space = block->space;
  Matrix mean = matrix_clone(split.mean);
  matrix_scale(mean, split.volume / mesh_volume(space));
  team_sum(space->team, mean.data, mean.rows);
  for (int j = 0; j < mean.rows; j++) split.rest += split.volume * pow(split.mean.data[j] - mean.data[j], 2);
  double squares[2] = {split.rest, split.volume * matrix_sum_of_squares(mean)};
  team_sum(block->mesh->team, squares, 2);
  return (Norms){sqrt(squares[0] + squares[1]), sqrt(squares[0])};
}

/* A chunk of each, and two for the expansion of a train; and three means. */
double f_error_bytes(const Problem *problem, const Mesh *space) {
  double most = 0;
  for (const Species *s = problem->species; s < problem->species + problem->species_count; s++) {
    double at_point = block_plan_values(space, s).at_point;
    most = fmax(most, 4 * fmax(GOOD_CHUNK, at_point * space->nodes) + 3 * at_point);
  }
  return most * sizeof(double);
}

/* The norms of f - g, and of g, which is a full grid. */
static void compare(Distribution *f, Distribution *g, Norms *distance, Norms *norm) {
  SCRATCH_SCOPE;
  const Mesh *space = g->block->space;
  const BlockReader *read_f = f->methods->block_reader(f, g->block),
                    *read_g = g->methods->block_reader(g, g->block);
  Chunks chunks = chunks_of(g->block);
  const size_t length = chunks.values_at_point;
  double *of_f = SCRATCH(double, chunks.most_values), *of_g = SCRATCH(double, chunks.most_values);
  Split difference = {.mean = matrix_zeros((int)length, 1)}, truth = {.mean = matrix_zeros((int)length, 1)};
  for (int c = 0; c < chunks.count; c++) {
    Range cells = chunk_cells(chunks, c);
    read_f->read(read_f, cells, of_f);
    read_g->read(read_g, cells, of_g);
    for (size_t i = 0; i < length * cells.count * space->nodes; i++) of_f[i] -= of_g[i];
    for (int point = 0; point < cells.count * space->nodes; point++) {
      double weight = space->weight[cells.first * space->nodes + point];
      split_add(&difference, of_f + point * length, weight);
      split_add(&truth, of_g + point * length, weight);
    }
  }
  *distance = split_norms(g->block, difference);
  *norm = split_norms(g->block, truth);
}

static double relative(double distance, double norm) {
  return norm > 0 ? distance / norm : distance;
}

static double varying_error(Norms distance, Norms norm) {
  return relative(distance.varying, fmax(norm.varying, FAINTEST * norm.whole));
}

static Norms together(Norms a, Norms b) {
  return (Norms){hypot(a.whole, b.whole), hypot(a.varying, b.varying)};
}

void f_error_measure(const Plasma *plasma, const Plasma *truth, Row *row) {
  const Problem *problem = plasma->problem;
  Norms distance[MAX_SPECIES], norm[MAX_SPECIES], all_distance = {0}, all_norm = {0};
  for (int s = 0; s < problem->species_count; s++) {
    const char *name = problem->species[s].name;
    compare(plasma->f[s], truth->f[s], &distance[s], &norm[s]);
    if (*name) row_add(row, relative(distance[s].whole, norm[s].whole), "f_error_%s", name);
    all_distance = together(all_distance, distance[s]);
    all_norm = together(all_norm, norm[s]);
  }
  row_add(row, relative(all_distance.whole, all_norm.whole), "f_error");

  double worst = 0;
  for (int s = 0; s < problem->species_count; s++) {
    const char *name = problem->species[s].name;
    if (*name) row_add(row, varying_error(distance[s], norm[s]), "f_error_varying_%s", name);
    worst = fmax(worst, varying_error(distance[s], norm[s]));
  }
  row_add(row, worst, "f_error_varying");
}
