#include "fields/potential.h"

#include <stdlib.h>

#include "base/memory.h"
#include "fields/cell_parts.h"
#include "fields/laplacian.h"
#include "fields/shuffle.h"
#include "fields/vector.h"

/* A point of all space, by its index along each axis. */
typedef struct {
  int along[3];
} GridPoint;

/* Space as whole lines along one axis. The lines are numbered by the two other axes, `slow` and `fast`. */
typedef struct {
  int axis, slow, fast;
  Range own;          /* this process's lines */
  int width, batches; /* they are worked on in batches of `width` lines, which stay in the cache */
  double *values;     /* [batch][point along the axis][line of the batch] */
  Shuffle *from_previous;
  LaplacianModes *modes; /* NULL for a last axis with walls */
} Pencils;

struct PotentialSolver {
  const Mesh *space;
  int length[3]; /* the points along each axis; 1 for one that the mesh lacks */
  Pencils pencils[3];
  double screening;
  bool removes_mean;
  LaplacianFactors **factors; /* [batch] of a last axis with walls */
  double *inverse; /* or else, 1 / (the sum of the eigenvalues) for each value of the last pencils */
};

static int line_count(const PotentialSolver *solver, const Pencils *pencils) {
  return solver->length[pencils->slow] * solver->length[pencils->fast];
}

static int value_count(const PotentialSolver *solver, const Pencils *pencils) {
  return pencils ? solver->length[pencils->axis] * pencils->own.count : solver->space->points;
}

/* The widest equal batches of 8 to 32 lines, or else one batch of all. */
static int batch_width(int lines) {
  for (int width = 32; width >= 8; width--)
    if (lines % width == 0) return width;
  return lines;
}

static double *batch_of(const PotentialSolver *solver, const Pencils *pencils, int batch) {
  return pencils->values + (size_t)batch * solver->length[pencils->axis] * pencils->width;
}

/* In the next three functions, NULL stands for the mesh's own arrangement. */
static GridPoint point_at(const PotentialSolver *solver, const Pencils *pencils, int index) {
  const Mesh *space = solver->space;
  GridPoint point = {{0}};
  if (pencils) {
    int row = index / pencils->width, length = solver->length[pencils->axis];
    int line = pencils->own.first + row / length * pencils->width + index % pencils->width;
    point.along[pencils->axis] = row % length;
    point.along[pencils->slow] = line / solver->length[pencils->fast];
    point.along[pencils->fast] = line % solver->length[pencils->fast];
    return point;
  }
  const int n = space->gauss.count;
  cells_place(space, index / space->nodes, point.along);
  for (int a = 0; a < space->dimensions; a++)
    point.along[a] = point.along[a] * n + index % space->nodes / space->node_stride[a] % n;
  return point;
}

static Address address_of(const PotentialSolver *solver, const Pencils *pencils, GridPoint point) {
  const int processes = solver->space->team->size, lines = line_count(solver, pencils);
  int line = point.along[pencils->slow] * solver->length[pencils->fast] + point.along[pencils->fast];
  int process = partition_owner(lines, processes, line);
  Range own = partition_share(lines, processes, process);
  int width = own.count == pencils->own.count ? pencils->width : batch_width(own.count);
  int row = (line - own.first) / width * solver->length[pencils->axis] + point.along[pencils->axis];
  return (Address){process, row * width + (line - own.first) % width};
}

static int owner_of(const PotentialSolver *solver, const Pencils *pencils, GridPoint point) {
  if (pencils) return address_of(solver, pencils, point).process;
  const Mesh *space = solver->space;
  int cell = 0;
  for (int a = 0; a < space->dimensions; a++)
    cell = cell * space->axis[a].cells + point.along[a] / space->gauss.count;
  return mesh_cell_owner(space, cell);
}

static Shuffle *shuffle_between(const PotentialSolver *solver, const Pencils *from, const Pencils *to) {
  SCRATCH_SCOPE;
  const int before = value_count(solver, from), after = value_count(solver, to);
  Address *destination = SCRATCH(Address, before);
  int *origin = SCRATCH(int, after);
  for (int i = 0; i < before; i++) destination[i] = address_of(solver, to, point_at(solver, from, i));
  for (int i = 0; i < after; i++) origin[i] = owner_of(solver, from, point_at(solver, to, i));
  return shuffle_create(solver->space->team, before, destination, after, origin);
}

/* The axes in the order of their treatment, and then those that the mesh lacks. */
static void order_axes(const Mesh *space, int order[3]) {
  int last = space->dimensions - 1;
  for (int a = 0; a < space->dimensions; a++)
    if (!axis_is_periodic(&space->axis[a]) &&
        (axis_is_periodic(&space->axis[last]) || space->axis[a].cells > space->axis[last].cells))
      last = a;
  for (int k = 0; k < 3; k++) order[k] = k;
  order[last] = space->dimensions - 1;
  order[space->dimensions - 1] = last;
}

/* At one value of the last pencils, the screening plus the eigenvalues along the axes that are expanded in
 * modes. */
static double eigenvalue_at(const PotentialSolver *solver, const Pencils *last, int index) {
  const GridPoint point = point_at(solver, last, index);
  double sum = solver->screening;
  for (const Pencils *pencils = solver->pencils; pencils <= last; pencils++)
    if (pencils->modes) sum += modes_eigenvalues(pencils->modes)[point.along[pencils->axis]];
  return sum;
}

static void prepare_last_axis(PotentialSolver *solver, Laplacian laplacian, Pencils *last) {
  SCRATCH_SCOPE;
  if (axis_is_periodic(laplacian.axis)) {
    last->modes = modes_create(laplacian, last->width);
    solver->inverse = NEW(double, value_count(solver, last));
    for (int i = 0; i < value_count(solver, last); i++) {
      double eigenvalue = eigenvalue_at(solver, last, i);
      solver->inverse[i] = eigenvalue > 0 ? 1 / eigenvalue : 0;
    }
    return;
  }
  solver->factors = NEW(LaplacianFactors *, last->batches);
  double *shift = SCRATCH(double, last->width);
  for (int b = 0; b < last->batches; b++) {
    for (int line = 0; line < last->width; line++)
      shift[line] = eigenvalue_at(solver, last, b * solver->length[last->axis] * last->width + line);
    solver->factors[b] = factors_create(laplacian, last->width, shift);
  }
}

PotentialSolver *potential_create(const Mesh *space, const FieldEnds *ends, double screening) {
  PotentialSolver *solver = NEW(PotentialSolver, 1);
  solver->space = space;
  solver->screening = screening;
  for (int a = 0; a < 3; a++)
    solver->length[a] = a < space->dimensions ? space->axis[a].cells * space->gauss.count : 1;
  int order[3];
  order_axes(space, order);
  for (int k = 0; k < space->dimensions; k++) {
    Pencils *pencils = &solver->pencils[k];
    /* The first two share their slow axis, so that little moves between them. */
    *pencils = (Pencils){.axis = order[k], .slow = order[k == 2 ? 1 : 2], .fast = order[k == 0 ? 1 : 0]};
    pencils->own = partition_share(line_count(solver, pencils), space->team->size, space->team->rank);
    pencils->width = batch_width(pencils->own.count);
    pencils->batches = pencils->own.count / pencils->width;
    pencils->values = NEW(double, value_count(solver, pencils));
    pencils->from_previous = shuffle_between(solver, k ? pencils - 1 : NULL, pencils);
    const FieldEnd *end = ends->at[order[k]];
    Laplacian laplacian = {&space->axis[order[k]], &space->gauss, {end[BELOW], end[ABOVE]}};
    if (k < space->dimensions - 1)
      pencils->modes = modes_create(laplacian, pencils->width);
    else
      prepare_last_axis(solver, laplacian, pencils);
  }
  solver->removes_mean = solver->factors && screening == 0 && !ends_fix_potential(ends);
  return solver;
}

void potential_destroy(PotentialSolver **solver) {
  PotentialSolver *s = *solver;
  if (!s) return;
  for (int k = 0; k < 3; k++) {
    modes_destroy(&s->pencils[k].modes);
    shuffle_destroy(&s->pencils[k].from_previous);
    free(s->pencils[k].values);
  }
  for (int b = 0; s->factors && b < s->pencils[s->space->dimensions - 1].batches; b++)
    factors_destroy(&s->factors[b]);
  free(s->factors);
  free(s->inverse);
  free(s);
  *solver = NULL;
}

static void solve_along_last_axis(const PotentialSolver *solver, const Pencils *last, int batch) {
  double *values = batch_of(solver, last, batch);
  if (solver->factors) {
    factors_solve(solver->factors[batch], values);
    return;
  }
  const double *inverse = solver->inverse + (values - last->values);
  modes_analyse(last->modes, values);
  for (int i = 0, count = solver->length[last->axis] * last->width; i < count; i++) values[i] *= inverse[i];
  modes_synthesise(last->modes, values);
}

void potential_solve(const PotentialSolver *solver, double *values) {
  const Mesh *space = solver->space;
  const Pencils *first = solver->pencils, *last = first + space->dimensions - 1;
  const double mean = solver->removes_mean ? scalar_integral(space, values) / mesh_volume(space) : 0;
  for (int i = 0; i < space->points; i++) values[i] = (values[i] - mean) * space->root_weight[i];

  for (const Pencils *pencils = first; pencils <= last; pencils++) {
    shuffle_forward(pencils->from_previous, pencils == first ? values : pencils[-1].values, pencils->values);
    for (int b = 0; pencils < last && b < pencils->batches; b++)
      modes_analyse(pencils->modes, batch_of(solver, pencils, b));
  }
  for (int b = 0; b < last->batches; b++) solve_along_last_axis(solver, last, b);
  for (int k = space->dimensions - 1; k >= 0; k--) {
    for (int b = 0; first + k < last && b < first[k].batches; b++)
      modes_synthesise(first[k].modes, batch_of(solver, &first[k], b));
    shuffle_back(first[k].from_previous, first[k].values, k ? first[k - 1].values : values);
  }
  for (int i = 0; i < space->points; i++) values[i] /= space->root_weight[i];
}
