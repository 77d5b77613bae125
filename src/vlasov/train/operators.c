#include "vlasov/train/operators.h"

#include <string.h>

#include "base/memory.h"
#include "base/work.h"
#include "tt/fetch.h"
#include "vlasov/train/velocity_mesh.h"

DirectionFactor *direction_factor_new(int pieces) {
  DirectionFactor *factor = SCRATCH(DirectionFactor, 1);
  *factor = (DirectionFactor){pieces, SCRATCH(Piece, pieces)};
  return factor;
}

const Factor *factor_new(const Core *core, const double *diagonal, double scale) {
  Factor *factor = SCRATCH(Factor, 1);
  *factor = (Factor){core, diagonal, scale};
  return factor;
}

static const DirectionFactor *one_piece(const Factor *cell, const Factor *node) {
  DirectionFactor *factor = direction_factor_new(1);
  factor->piece[0] = (Piece){cell, node};
  return factor;
}

TrainFactors train_factors(const Layout *layout, const Train *train) {
  TrainFactors factors = {.layout = layout, .train = train};
  for (int k = 0; k < train->order; k++) factors.plain[k] = factor_new(&train->core[k], NULL, 1);
  for (int d = 0; d < layout->directions; d++) {
    const Direction *direction = &layout->direction[d];
    int node_core = direction->node_core, nodes = direction->mesh->nodes;
    factors.identity[d] = one_piece(factors.plain[direction->cell_core],
                                    node_core == NO_CORE ? NULL : factors.plain[node_core]);
    if (node_core == NO_CORE) continue;
    Matrix units = matrix_identity(nodes, nodes);
    factors.at_node[d] = SCRATCH(Factor, nodes);
    for (int j = 0; j < nodes; j++)
      factors.at_node[d][j] = (Factor){&train->core[node_core], matrix_at(units, 0, j), 1};
  }
  return factors;
}

const DirectionFactor *operator_multiply(const TrainFactors *factors, int direction, double scale,
                                         const double *values) {
  const Mesh *mesh = factors->layout->direction[direction].mesh;
  Piece plain = factors->identity[direction]->piece[0];
  if (!plain.node || !values) return one_piece(factor_new(plain.cell->core, values, scale), plain.node);

  Matrix by_node = matrix_transpose(matrix_view((double *)values, mesh->nodes, mesh->own.count));
  DirectionFactor *factor = direction_factor_new(mesh->nodes);
  for (int j = 0; j < mesh->nodes; j++)
    factor->piece[j] = (Piece){factor_new(plain.cell->core, matrix_at(by_node, 0, j), scale),
                               &factors->at_node[direction][j]};
  return factor;
}

const DirectionFactor *operator_scaled(const DirectionFactor *factor, double scale) {
  DirectionFactor *scaled = direction_factor_new(factor->pieces);
  for (int p = 0; p < factor->pieces; p++) {
    const Factor *cell = factor->piece[p].cell;
    scaled->piece[p] =
        (Piece){factor_new(cell->core, cell->diagonal, scale * cell->scale), factor->piece[p].node};
  }
  return scaled;
}

/* A constant is held as the vector w of root weights, so a core's mean is w (w . core) / (w . w). */
static void split_off_mean(const TrainFactors *factors, int k, Core *mean, Core *rest) {
  Core core = factors->train->core[k];
  Matrix w = matrix_view(factors->layout->root_weight[k], core.count, 1);
  int fibres = core.left * core.right;
  Matrix dots = matrix_new(1, fibres + 1), amounts = matrix_columns(dots, 0, fibres);
  matrix_multiply_transposed(w, core_fibres(core), SET, amounts);
  dots.data[fibres] = matrix_sum_of_squares(w);
  team_sum(factors->layout->team, dots.data, matrix_size(dots));
  matrix_scale(amounts, 1 / dots.data[fibres]);

  *mean = core_new(core.left, core.count, core.right);
  *rest = core_new(core.left, core.count, core.right);
  matrix_multiply(w, amounts, SET, core_fibres(*mean));
  for (size_t i = 0; i < core_size(core); i++) rest->data[i] = core.data[i] - mean->data[i];
}

/* With P for the mean, a cell core and a node core give I - P x P = (I - P) x I + P x (I - P). */
const DirectionFactor *operator_varying(const TrainFactors *factors, double scale) {
  const Direction *space = &factors->layout->direction[SPACE];
  Core *mean = SCRATCH(Core, 2), *rest = SCRATCH(Core, 2);
  split_off_mean(factors, space->cell_core, &mean[0], &rest[0]);
  if (space->node_core == NO_CORE) return one_piece(factor_new(&rest[0], NULL, scale), NULL);

  split_off_mean(factors, space->node_core, &mean[1], &rest[1]);
  DirectionFactor *factor = direction_factor_new(2);
  factor->piece[0] = (Piece){factor_new(&rest[0], NULL, scale), factors->plain[space->node_core]};
  factor->piece[1] = (Piece){factor_new(&mean[0], NULL, scale), factor_new(&rest[1], NULL, 1)};
  return factor;
}

/* out[s] = the core with stencil s applied along its index. */
static void apply(const Mesh *mesh, int axis, const Stencil *stencils, int count, Core core,
                  const Factor *out[]) {
  Core *cores = SCRATCH(Core, count);
  double **data = SCRATCH(double *, count);
  for (int s = 0; s < count; s++) {
    cores[s] = core_new(core.left, core.count, core.right);
    data[s] = cores[s].data;
    out[s] = factor_new(&cores[s], NULL, 1);
  }
  work_add(WORK_STENCIL_TAPS, core_size(core) * count * 3 * mesh->gauss.count);
  if (mesh_is_shared_by_points(mesh))
    velocity_mesh_apply(mesh, stencils, count, core, cores);
  else
    mesh_apply(mesh, axis, stencils, count, core.data, core.left * core.right, data);
}

/* A stencil is I x (own + below + above) + (shift from below - I) x below + (shift from above - I) x above.
 * On a smooth function these pieces cancel far less than the three blocks would. */
static const DirectionFactor *split_stencil(const TrainFactors *factors, int d, int axis,
                                            const Stencil *stencil, const Factor *const differences[2]) {
  const Direction *direction = &factors->layout->direction[d];
  Stencil blocks[3] = {{.count = stencil->count}, {.count = stencil->count}, {.count = stencil->count}};
  for (int i = 0; i < stencil->count; i++)
    for (int j = 0; j < stencil->count; j++) {
      blocks[BELOW].own[i][j] = stencil->next[BELOW][i][j];
      blocks[ABOVE].own[i][j] = stencil->next[ABOVE][i][j];
      blocks[2].own[i][j] = stencil->own[i][j] + stencil->next[BELOW][i][j] + stencil->next[ABOVE][i][j];
    }
  const Factor *nodes[3];
  apply(direction->nodes, axis, blocks, 3, factors->train->core[direction->node_core], nodes);
  DirectionFactor *factor = direction_factor_new(3);
  for (int p = 0; p < 3; p++)
    factor->piece[p] = (Piece){p < 2 ? differences[p] : factors->plain[direction->cell_core], nodes[p]};
  return factor;
}

Derivatives operator_derivatives(const TrainFactors *factors, int direction, int axis, double scale) {
  const Direction *along = &factors->layout->direction[direction];
  const Mesh *mesh = along->mesh;
  Core core = factors->train->core[along->cell_core];
  Stencil stencils[2] = {stencil_times(stencil_central(&mesh->axis[axis], &mesh->gauss), scale),
                         stencil_times(stencil_dissipative(&mesh->axis[axis], &mesh->gauss), scale)};
  const Factor *results[2];
  if (along->node_core == NO_CORE) {
    apply(mesh, axis, stencils, 2, core, results);
    return (Derivatives){one_piece(results[0], NULL), one_piece(results[1], NULL)};
  }
  static const Stencil differences[2] = {{1, .own = {{-1}}, .next[BELOW] = {{1}}},
                                         {1, .own = {{-1}}, .next[ABOVE] = {{1}}}};
  apply(along->cells, axis, differences, 2, core, results);
  return (Derivatives){split_stencil(factors, direction, axis, &stencils[0], results),
                       split_stencil(factors, direction, axis, &stencils[1], results)};
}

const DirectionFactor *operator_in_cells(const TrainFactors *factors, int axis, const Stencil *stencil,
                                         const double *in_cell) {
  const Direction *space = &factors->layout->direction[SPACE];
  const Core *cell_core = &factors->train->core[space->cell_core];
  const Factor *result = NULL;
  if (space->node_core != NO_CORE) {
    apply(space->nodes, axis, stencil, 1, factors->train->core[space->node_core], &result);
    return one_piece(factor_new(cell_core, in_cell, 1), result);
  }
  double *at_point = SCRATCH(double, space->mesh->points);
  for (int i = 0; i < space->mesh->points; i++) at_point[i] = in_cell[i / space->mesh->nodes];
  apply(space->mesh, axis, stencil, 1, *cell_core, &result);
  return one_piece(factor_new(result->core, at_point, 1), NULL);
}

TrainFactors train_factors_mirrored(const TrainFactors *factors, int direction) {
  const Layout *layout = factors->layout;
  Train *train = SCRATCH(Train, 1);
  *train = *factors->train;
  const int cores[2] = {layout->direction[direction].cell_core, layout->direction[direction].node_core};
  for (int c = 0; c < 2 && cores[c] != NO_CORE; c++)
    train->core[cores[c]] = core_reversed(layout->team, train->mode[cores[c]], train->core[cores[c]]);
  TrainFactors mirrored = train_factors(layout, train);
  for (int d = 0; d < layout->directions; d++)
    if (d != direction) mirrored.identity[d] = factors->identity[d]; /* so that a sum shares them */
  return mirrored;
}

/* One term for each choice of a piece in each direction. */
void operator_add_to_sum(const TrainFactors *factors, Product product, Sum *sum) {
  const Layout *layout = factors->layout;
  int choices = 1;
  for (int d = 0; d < layout->directions; d++) {
    if (!product.along[d]) product.along[d] = factors->identity[d];
    choices *= product.along[d]->pieces;
  }
  for (int choice = 0; choice < choices; choice++) {
    const Factor *results[TT_MAX_CORES] = {0};
    for (int d = 0, rest = choice; d < layout->directions; rest /= product.along[d++]->pieces) {
      Piece piece = product.along[d]->piece[rest % product.along[d]->pieces];
      results[layout->direction[d].cell_core] = piece.cell;
      if (piece.node) results[layout->direction[d].node_core] = piece.node;
    }
    sum_add(sum, results);
  }
}
