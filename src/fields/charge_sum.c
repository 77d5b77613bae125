#include "fields/charge_sum.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "fields/shuffle.h"

struct ChargeSum {
  const Mesh *space;
  FieldEnds ends;
  Range own;         /* the cells that this process sums */
  Shuffle *to_range; /* from the mesh's arrangement */
  /* In a cell, E_i = (E at the lower face) + the sum over j of integral[i][j] charge_j. */
  double integral[MAX_NODES][MAX_NODES];
};

/* The inverse of the DG derivative with face values from below. */
static void find_integral(const Gauss *gauss, double width, double integral[MAX_NODES][MAX_NODES]) {
  const int n = gauss->count;
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) {
      double from_lower = 0, half = (gauss->node[i] + 1) / 2; /* the integral of l_j up to node i */
      for (int k = 0; k < n; k++)
        from_lower += half * gauss->weight[k] * gauss_lagrange(gauss, j, half * (gauss->node[k] + 1) - 1);
      integral[i][j] = width / 2 * from_lower;
    }
  /* The exact integral has degree p + 1. The DG solution has P_p in the place of its P_(p+1), which is zero
   * at the nodes; the two agree at the upper face. */
  double highest[MAX_NODES] = {0}, at_upper = 0;
  for (int i = 0; i < n; i++) {
    highest[i] = (1 - gauss->node[i]) * gauss->at_upper[i] / gauss->weight[i]; /* a multiple of P_p */
    at_upper += gauss->at_upper[i] * highest[i];
  }
  for (int j = 0; j < n; j++) {
    double missing = width / 2 * gauss->weight[j];
    for (int i = 0; i < n; i++) missing -= gauss->at_upper[i] * integral[i][j];
    for (int i = 0; i < n; i++) integral[i][j] += missing * highest[i] / at_upper;
  }
}

ChargeSum *charge_sum_create(const Mesh *space, const FieldEnds *ends) {
  SCRATCH_SCOPE;
  const Team *team = space->team;
  const int n = space->nodes;
  ChargeSum *sum = NEW(ChargeSum, 1);
  *sum = (ChargeSum){.space = space, .ends = *ends};
  sum->own = partition_share(space->cells, team->size, team->rank);
  find_integral(&space->gauss, axis_width(space->axis), sum->integral);

  Address *destination = SCRATCH(Address, space->points);
  for (int i = 0; i < space->points; i++) {
    int cell = mesh_cell_number(space, i / n), process = partition_owner(space->cells, team->size, cell);
    int first = partition_share(space->cells, team->size, process).first;
    destination[i] = (Address){process, (cell - first) * n + i % n};
  }
  int *origin = SCRATCH(int, (size_t)sum->own.count *n);
  for (int i = 0; i < sum->own.count * n; i++) origin[i] = mesh_cell_owner(space, sum->own.first + i / n);
  sum->to_range = shuffle_create(team, space->points, destination, sum->own.count * n, origin);
  return sum;
}

void charge_sum_destroy(ChargeSum **sum) {
  if (!*sum) return;
  shuffle_destroy(&(*sum)->to_range);
  free(*sum);
  *sum = NULL;
}

/* Of a range of cells, with E = 0 at its lower face. */
typedef struct {
  double charge, field; /* their integrals */
} RangeTotals;

static RangeTotals integrate(const ChargeSum *sum, const double *charge, double *e) {
  const Gauss *gauss = &sum->space->gauss;
  const int n = gauss->count;
  const double half_width = axis_width(sum->space->axis) / 2;
  RangeTotals totals = {0};
  for (int cell = 0; cell < sum->own.count; cell++, charge += n, e += n) {
    double in_cell = 0;
    for (int i = 0; i < n; i++) {
      double rise = 0;
      for (int j = 0; j < n; j++) rise += sum->integral[i][j] * charge[j];
      e[i] = totals.charge + rise;
      in_cell += half_width * gauss->weight[i] * charge[i];
      totals.field += half_width * gauss->weight[i] * e[i];
    }
    totals.charge += in_cell;
  }
  return totals;
}

void charge_sum_solve(const ChargeSum *sum, double *values) {
  SCRATCH_SCOPE;
  const Mesh *space = sum->space;
  const Team *team = space->team;
  const int n = space->nodes;
  const double width = axis_width(space->axis), length = axis_length(space->axis);
  double *charge = SCRATCH(double, (size_t)sum->own.count *n),
         *e = SCRATCH(double, (size_t)sum->own.count *n);
  shuffle_forward(sum->to_range, values, charge);

  RangeTotals *parts = memset(SCRATCH(RangeTotals, team->size), 0, team->size * sizeof *parts), whole = {0};
  parts[team->rank] = integrate(sum, charge, e);
  team_sum(team, (double *)parts, 2L * team->size);
  double offset = 0; /* E at the lower face of this process's range */
  for (int p = 0; p < team->size; p++) {
    if (p == team->rank) offset = whole.charge;
    whole.field += parts[p].field + whole.charge * width * partition_share(space->cells, team->size, p).count;
    whole.charge += parts[p].charge;
  }

  /* A unit charge density gives E = x - lower, which at degree 0 is taken at the upper face of each cell. */
  const double mean = ends_fix_potential(&sum->ends) ? 0 : whole.charge / length;
  const double lead = n == 1 ? width / 2 : 0;
  const FieldEnd *end = sum->ends.at[0];
  if (end[BELOW] != FIELD_END_MIRROR) /* E = 0 at an upper mirror, or else the ends have one potential */
    offset -=
        end[ABOVE] == FIELD_END_MIRROR ? whole.charge : whole.field / length - mean * (length / 2 + lead);
  for (int cell = 0; cell < sum->own.count; cell++)
    for (int i = 0; i < n; i++)
      e[cell * n + i] +=
          offset - mean * (width * (sum->own.first + cell + (1 + space->gauss.node[i]) / 2) + lead);
  shuffle_back(sum->to_range, e, values);
}
