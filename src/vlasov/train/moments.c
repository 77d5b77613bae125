/* Velocity moments of a train: the polynomials that truncation keeps, and the integrals that the fields and
 * the diagnostics need. */
#include <math.h>

#include "base/memory.h"
#include "tt/contract.h"
#include "vlasov/train/state.h"

static Matrix lasting_matrix(int rows, int columns) {
  return matrix_view(NEW(double, (size_t)rows *columns), rows, columns);
}

/* Legendre polynomials up to a degree, orthonormal on the axis. */
static Matrix polynomials_of(const Mesh *mesh, int degree) {
  const Axis *axis = mesh->axis;
  double length = axis->upper - axis->lower;
  Matrix polynomials = lasting_matrix(mesh->points, degree + 1);
  for (int i = 0; i < mesh->points; i++) {
    double x = (2 * mesh->position[0][i] - (axis->lower + axis->upper)) / length, before = 0, now = 1;
    for (int n = 0; n <= degree; n++) {
      *matrix_at(polynomials, i, n) = now * mesh->root_weight[i] * sqrt((2 * n + 1) / length);
      double next = ((2 * n + 1) * x * now - n * before) / (n + 1);
      before = now;
      now = next;
    }
  }
  return polynomials;
}

/* How many of a direction's nodes are picked by a core of their own: 1 in the fused layout. */
static int picks_of(const Direction *direction) {
  return direction->node_core == NO_CORE ? 1 : direction->mesh->nodes;
}

/* Column power * picks + j holds sqrt(weight) v^power at every point, or at node j of every cell. */
static Matrix powers_of(const Direction *direction) {
  const Mesh *mesh = direction->mesh;
  int picks = picks_of(direction);
  Matrix tests = lasting_matrix(mesh->points / picks, POWERS * picks);
  for (int i = 0; i < mesh->points; i++) {
    double v = mesh->position[0][i],
           powers[POWERS] = {1, v, v * v + axis_square_correction(mesh->axis, &mesh->gauss)};
    for (int power = 0; power < POWERS; power++)
      *matrix_at(tests, i / picks, power * picks + i % picks) = mesh->root_weight[i] * powers[power];
  }
  return tests;
}

void vlasov_train_prepare_moments(TrainDistribution *self) {
  int degree = self->base.species->train.moments;
  for (int d = 0; d < self->layout.directions; d++) {
    const Direction *direction = &self->layout.direction[d];
    if (d != SPACE) self->tests[direction->cell_core] = powers_of(direction);
    if (direction->node_core != NO_CORE) {
      Matrix units = self->tests[direction->node_core] =
          lasting_matrix(direction->nodes->points, direction->mesh->nodes);
      for (int j = 0; j < units.rows; j++) *matrix_at(units, j, j) = 1;
    } else if (d != SPACE && degree != NO_MOMENTS) {
      self->kept.polynomials[direction->cell_core] = polynomials_of(direction->mesh, degree);
    }
  }
}

/* Adds the integral of f times test[d] along each velocity direction d, one choice of nodes at a time. */
static void add_integral(const Layout *layout, const Train *train, const Core small[], const int test[],
                         double *out) {
  const Direction *space = &layout->direction[SPACE];
  int choices = 1;
  for (int d = 0; d < layout->directions; d++) choices *= picks_of(&layout->direction[d]);
  for (int choice = 0; choice < choices; choice++) {
    int pick[TT_MAX_CORES] = {0};
    for (int d = 0, rest = choice; d < layout->directions; d++) {
      const Direction *direction = &layout->direction[d];
      int picks = picks_of(direction), node = rest % picks;
      pick[direction->cell_core] = test[d] * picks + node;
      if (direction->node_core != NO_CORE) pick[direction->node_core] = node;
      rest /= picks;
    }
    tt_add_fibre(train, small, pick, space->cell_core, out + pick[space->cell_core], picks_of(space));
  }
}

/* out = the sum over the directions first .. last of the integral of f v^power. */
static void integrate(const Layout *layout, const Train *train, const Core small[], int first, int last,
                      int power, double *out) {
  const Mesh *space = layout->direction[SPACE].mesh;
  if (!out) return;
  for (int i = 0; i < space->points; i++) out[i] = 0;
  for (int d = first; d <= last; d++) {
    int test[MAX_DIRECTIONS] = {0};
    test[d] = power;
    add_integral(layout, train, small, test, out);
  }
  for (int i = 0; i < space->points; i++) out[i] /= space->root_weight[i];
}

void vlasov_train_moments(const TrainDistribution *self, const Train *train, const Moments *moments) {
  SCRATCH_SCOPE;
  const Layout *layout = &self->layout;
  Core small[TT_MAX_CORES];
  tt_test_cores(train, self->tests, small);
  integrate(layout, train, small, 1, 1, 0, moments->density);
  for (int d = 1; d < layout->directions; d++)
    integrate(layout, train, small, d, d, 1, moments->flow[axis_component(layout->direction[d].mesh->axis)]);
  integrate(layout, train, small, 1, layout->directions - 1, 2, moments->square);
}

/* As powers_of, with a weight's factor in the place of each power. In scratch. */
static Matrix factors_of(const Direction *direction, int axis, int count, const VelocityWeight weight[]) {
  const Mesh *mesh = direction->mesh;
  int picks = picks_of(direction), first = mesh->own.first * mesh->nodes;
  Matrix tests = matrix_new(mesh->points / picks, count * picks);
  for (int w = 0; w < count; w++)
    for (int i = 0; i < mesh->points; i++)
      *matrix_at(tests, i / picks, w * picks + i % picks) =
          mesh->root_weight[i] * (weight[w].along[axis] ? weight[w].along[axis][first + i] : 1);
  return tests;
}

void vlasov_train_integrals(Distribution *f, State state, int count, const VelocityWeight weight[],
                            double *const out[]) {
  SCRATCH_SCOPE;
  const TrainDistribution *self = as_train(f);
  const Layout *layout = &self->layout;
  Matrix tests[TT_MAX_CORES];
  for (int k = 0; k < layout->cores; k++) tests[k] = self->tests[k];
  for (int d = 1; d < layout->directions; d++)
    tests[layout->direction[d].cell_core] = factors_of(&layout->direction[d], d - 1, count, weight);
  Core small[TT_MAX_CORES];
  tt_test_cores(&self->state[state], tests, small);
  for (int w = 0; w < count; w++) {
    for (int i = 0; i < f->space->points; i++) out[w][i] = 0;
    add_integral(layout, &self->state[state], small, (int[MAX_DIRECTIONS]){0, w, w, w}, out[w]);
    for (int i = 0; i < f->space->points; i++) out[w][i] /= f->space->root_weight[i];
  }
}

double vlasov_train_integral(const TrainDistribution *self, const Sum *sum) {
  return sum_against(sum, (const double *const *)self->layout.root_weight);
}
