/* A cell takes the face value of E from below and that of phi from above, and gives the other two. So does
 * any row of cells, and two rows join into one as the sections of a ladder of resistors do. Each process
 * joins its own cells, all join the processes' rows, and each then goes back through its own. */
#include "fields/screened_line.h"

#include <string.h>

#include "base/memory.h"

/*     phi_lower = resistance E_lower + transfer phi_upper + own_potential
 *     E_upper   = transfer E_lower - leak phi_upper + own_field            */
typedef struct {
  double resistance, transfer, leak, own_potential, own_field;
} Ladder;

static const Ladder NO_CELLS = {.transfer = 1};

/* What a row of cells takes from outside. */
typedef struct {
  double field_below, potential_above;
} Feed;

static Ladder join(Ladder a, Ladder b) {
  const double d = 1 / (1 + b.resistance * a.leak);
  return (Ladder){a.resistance + a.transfer * a.transfer * b.resistance * d, a.transfer * b.transfer * d,
                  b.leak + b.transfer * b.transfer * a.leak * d,
                  a.own_potential + a.transfer * (b.own_potential + b.resistance * a.own_field) * d,
                  b.own_field + b.transfer * (a.own_field - a.leak * b.own_potential) * d};
}

/* E and phi on the face between two rows, which together get `outer`. */
static Feed between(Ladder a, Ladder b, Feed outer) {
  const double unloaded = a.transfer * outer.field_below + a.own_field;
  const double potential = (b.resistance * unloaded + b.transfer * outer.potential_above + b.own_potential) /
                           (1 + b.resistance * a.leak);
  return (Feed){unloaded - a.leak * potential, potential};
}

/* Each end gives one equation, c[0] E_lower + c[1] phi_upper = c[2]. */
static Feed feed_of_ends(Ladder all, const FieldEnd end[2], const double wall_potential[2]) {
  const bool joined = end[BELOW] == FIELD_END_PERIODIC;
  const double *lower =
      end[BELOW] == FIELD_END_MIRROR
          ? (double[]){1, 0, 0}
          : (double[]){all.resistance, all.transfer - joined, wall_potential[BELOW] - all.own_potential};
  const double *upper = end_fixes_potential(end[ABOVE])
                            ? (double[]){0, 1, wall_potential[ABOVE]}
                            : (double[]){all.transfer - joined, -all.leak, -all.own_field};
  const double determinant = lower[0] * upper[1] - lower[1] * upper[0];
  return (Feed){(lower[2] * upper[1] - lower[1] * upper[2]) / determinant,
                (lower[0] * upper[2] - lower[2] * upper[0]) / determinant};
}

/* ---- One cell
 *
 * With the weights M, the traces b and u at the lower and the upper face, and K_ij = b_i b_j + w_j l_i'(x_j),
 *
 *     M E = K phi - u phi_upper,        K^T E - b E_lower = M (charge - screening phi). */

typedef struct {
  int nodes;
  double weight[MAX_NODES], lower[MAX_NODES];
  double stiffness[MAX_NODES][MAX_NODES], upper[MAX_NODES]; /* K^T M^-1 K, and K^T M^-1 u */
} CellForm;

/* In a cell, phi = by_field E_lower + (1 - screened) phi_upper + own. */
enum { BY_FIELD, SCREENED, OWN, RESPONSES };
typedef struct {
  double at[MAX_NODES][RESPONSES];
} CellResponse;

static CellForm form_of(const Mesh *space) {
  const Gauss *gauss = &space->gauss;
  CellForm form = {.nodes = gauss->count};
  for (int k = 0; k < form.nodes; k++) {
    form.weight[k] = axis_weight(space->axis, gauss, k);
    form.lower[k] = gauss->at_lower[k];
    double row[MAX_NODES]; /* of K */
    for (int j = 0; j < form.nodes; j++)
      row[j] = gauss->at_lower[k] * gauss->at_lower[j] + gauss->weight[j] * gauss->slope[j][k];
    for (int i = 0; i < form.nodes; i++) {
      form.upper[i] += row[i] * gauss->at_upper[k] / form.weight[k];
      for (int j = 0; j < form.nodes; j++) form.stiffness[i][j] += row[i] * row[j] / form.weight[k];
    }
  }
  return form;
}

/* Gauss-Jordan elimination. The matrix is definite, and needs no pivoting. */
static CellResponse response_of(const CellForm *form, const double *screening, const double *charge) {
  const int n = form->nodes;
  double matrix[MAX_NODES][MAX_NODES];
  memcpy(matrix, form->stiffness, sizeof matrix);
  CellResponse response = {0};
  for (int i = 0; i < n; i++) {
    matrix[i][i] += response.at[i][SCREENED] = form->weight[i] * screening[i];
    response.at[i][BY_FIELD] = form->lower[i];
    response.at[i][OWN] = form->weight[i] * charge[i];
  }
  for (int k = 0; k < n; k++) {
    const double pivot = 1 / matrix[k][k];
    for (int j = k; j < n; j++) matrix[k][j] *= pivot;
    for (int r = 0; r < RESPONSES; r++) response.at[k][r] *= pivot;
    for (int i = 0; i < n; i++) {
      const double factor = i == k ? 0 : matrix[i][k];
      for (int j = k; j < n; j++) matrix[i][j] -= factor * matrix[k][j];
      for (int r = 0; r < RESPONSES; r++) response.at[i][r] -= factor * response.at[k][r];
    }
  }
  return response;
}

static Ladder ladder_of(const CellForm *form, const CellResponse *response) {
  Ladder cell = NO_CELLS;
  for (int i = 0; i < form->nodes; i++) {
    cell.resistance += form->lower[i] * response->at[i][BY_FIELD];
    cell.transfer -= form->lower[i] * response->at[i][SCREENED];
    cell.leak += form->upper[i] * response->at[i][SCREENED];
    cell.own_potential += form->lower[i] * response->at[i][OWN];
    cell.own_field += form->upper[i] * response->at[i][OWN];
  }
  return cell;
}

/* ---- The line */

static Feed feed_of_process(const Team *team, Ladder own, const FieldEnd end[2],
                            const double wall_potential[2]) {
  SCRATCH_SCOPE;
  Ladder *row = memset(SCRATCH(Ladder, team->size), 0, team->size * sizeof *row), below = NO_CELLS,
         above = NO_CELLS;
  row[team->rank] = own;
  team_sum(team, (double *)row, team->size * sizeof *row / sizeof(double));
  Ladder all = NO_CELLS;
  for (int p = 0; p < team->size; p++) {
    if (p == team->rank) below = all;
    if (p > team->rank) above = join(above, row[p]);
    all = join(all, row[p]);
  }
  const Feed ends = feed_of_ends(all, end, wall_potential);
  return (Feed){between(below, join(own, above), ends).field_below,
                between(join(below, own), above, ends).potential_above};
}

void screened_line_solve(const Mesh *space, const FieldEnd end[2], const double wall_potential[2],
                         const double *screening, const double *charge, double *potential) {
  SCRATCH_SCOPE;
  const CellForm form = form_of(space);
  const ptrdiff_t n = form.nodes, cells = space->own.count;
  CellResponse *response = SCRATCH(CellResponse, cells);
  Ladder *below = SCRATCH(Ladder, cells + 1); /* this process's cells before each */
  below[0] = NO_CELLS;
  for (ptrdiff_t cell = 0; cell < cells; cell++) {
    response[cell] = response_of(&form, screening + cell * n, charge + cell * n);
    below[cell + 1] = join(below[cell], ladder_of(&form, &response[cell]));
  }
  Feed feed = feed_of_process(space->team, below[cells], end, wall_potential);
  for (ptrdiff_t cell = cells - 1; cell >= 0; cell--) {
    const Feed face = between(below[cell], ladder_of(&form, &response[cell]), feed);
    for (int i = 0; i < n; i++) {
      const double *by = response[cell].at[i];
      potential[cell * n + i] =
          by[BY_FIELD] * face.field_below + (1 - by[SCREENED]) * feed.potential_above + by[OWN];
    }
    feed.potential_above = face.potential_above;
  }
}
