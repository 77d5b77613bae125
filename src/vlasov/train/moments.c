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

static void plain_moments(const TrainDistribution *self, const Train *train, const Moments *moments) {
  SCRATCH_SCOPE;
  const Layout *layout = &self->layout;
  Core small[TT_MAX_CORES];
  tt_test_cores(train, self->tests, small);
  integrate(layout, train, small, 1, 1, 0, moments->density);
  for (int d = 1; d < layout->directions; d++) {
    int c = axis_component(layout->direction[d].mesh->axis);
    integrate(layout, train, small, d, d, 1, moments->flow[c]);
    integrate(layout, train, small, d, d, 1, moments->momentum[c]);
  }
  integrate(layout, train, small, 1, layout->directions - 1, 2, moments->square);
}

/* As powers_of, with the product of `factor` and each of `fibres` in the place of the powers. In scratch. */
static Matrix tests_of(const Direction *direction, const double *factor, Matrix fibres) {
  const Mesh *mesh = direction->mesh;
  int picks = picks_of(direction), first = mesh->own.first * mesh->nodes;
  Matrix tests = matrix_new(mesh->points / picks, fibres.columns * picks);
  for (int f = 0; f < fibres.columns; f++)
    for (int i = 0; i < mesh->points; i++)
      *matrix_at(tests, i / picks, f * picks + i % picks) = mesh->root_weight[i] *
                                                            (factor ? factor[first + i] : 1) *
                                                            (fibres.data ? *matrix_at(fibres, i, f) : 1);
  return tests;
}

/* A VelocityWeight's factors, times a table unless that is NULL. */
typedef struct {
  const double *along[3];
  const FunctionTable *table;
  double *out; /* its integral is added here */
} TabledWeight;

/* The fibres of the table along direction d; without a table, one column that stands for ones. */
static Matrix fibres_along(const FunctionTable *table, int d) {
  for (int k = 0; table && k < table->train.order; k++)
    if (table->direction[k] == d) return core_fibres(table->train.core[k]);
  return (Matrix){.columns = 1};
}

/* Sets each weight's `out`, which several may share, to the sum of their integrals. */
static void integrate_weights(const TrainDistribution *self, const Train *train, int count,
                              const TabledWeight weight[]) {
  SCRATCH_SCOPE;
  const Layout *layout = &self->layout;
  const Mesh *space = self->base.space;
  Matrix tests[TT_MAX_CORES];
  for (int k = 0; k < layout->cores; k++) tests[k] = self->tests[k];
  for (int d = 1; d < layout->directions; d++) {
    const Direction *direction = &layout->direction[d];
    int columns = 0;
    for (int w = 0; w < count; w++) columns += fibres_along(weight[w].table, d).columns * picks_of(direction);
    Matrix all = tests[direction->cell_core] = matrix_new(train->core[direction->cell_core].count, columns);
    for (int w = 0, column = 0; w < count; w++) {
      Matrix own = tests_of(direction, weight[w].along[d - 1], fibres_along(weight[w].table, d));
      matrix_copy(own, matrix_columns(all, column, own.columns));
      column += own.columns;
    }
  }
  Core small[TT_MAX_CORES];
  tt_test_cores(train, tests, small);

  for (int w = 0; w < count; w++) matrix_clear(matrix_view(weight[w].out, space->points, 1));
  int first[MAX_DIRECTIONS] = {0};
  for (int w = 0; w < count; w++) {
    const FunctionTable *table = weight[w].table;
    Matrix sum = matrix_zeros(space->points, 1);
    for (int path = 0; path < (table ? function_table_paths(table) : 1); path++) {
      int test[MAX_DIRECTIONS] = {0, first[1], first[2], first[3]};
      for (int k = 0; table && k < table->train.order; k++)
        test[table->direction[k]] += function_table_fibre(table, path, k);
      add_integral(layout, train, small, test, sum.data);
    }
    for (int i = 0; i < space->points; i++) weight[w].out[i] += sum.data[i] / space->root_weight[i];
    for (int d = 1; d < layout->directions; d++) first[d] += fibres_along(table, d).columns;
  }
}

void vlasov_train_integrals(Distribution *f, State state, int count, const VelocityWeight weight[],
                            double *const out[]) {
  SCRATCH_SCOPE;
  const TrainDistribution *self = as_train(f);
  TabledWeight *tabled = SCRATCH(TabledWeight, count);
  for (int w = 0; w < count; w++) {
    bool over_gamma = weight[w].over_gamma && f->species->inverse_light_speed > 0;
    const double *const *along = weight[w].along;
    tabled[w] =
        (TabledWeight){{along[0], along[1], along[2]}, over_gamma ? &self->gamma.inverse : NULL, out[w]};
  }
  integrate_weights(self, &self->state[state], count, tabled);
}

/* flow = the integral of u f / gamma, and square = that of u^2 f 2 / (gamma + 1). */
static void relativistic_moments(const TrainDistribution *self, const Train *train, const Moments *moments) {
  SCRATCH_SCOPE;
  const Species *species = self->base.species;
  const Gauss *gauss = &self->base.space->gauss;
  TabledWeight weight[10];
  int count = 0;
  if (moments->density) weight[count++] = (TabledWeight){.out = moments->density};
  for (int a = 0; a < species->velocity_axes; a++) {
    const Axis *axis = &species->velocity[a];
    int points = axis->cells * gauss->count;
    double *u = SCRATCH(double, points), *square = SCRATCH(double, points);
    for (int i = 0; i < points; i++) {
      u[i] = axis_node(axis, gauss, i / gauss->count, i % gauss->count);
      square[i] = u[i] * u[i] + axis_square_correction(axis, gauss);
    }
    TabledWeight wanted[3] = {{.out = moments->momentum[axis_component(axis)]},
                              {.table = &self->gamma.inverse, .out = moments->flow[axis_component(axis)]},
                              {.table = &self->gamma.kinetic, .out = moments->square}};
    for (int kind = 0; kind < 3; kind++) {
      wanted[kind].along[a] = kind < 2 ? u : square;
      if (wanted[kind].out) weight[count++] = wanted[kind];
    }
  }
  integrate_weights(self, train, count, weight);
}

void vlasov_train_moments(const TrainDistribution *self, const Train *train, const Moments *moments) {
  if (self->base.species->inverse_light_speed > 0)
    relativistic_moments(self, train, moments);
  else
    plain_moments(self, train, moments);
}

double vlasov_train_integral(const TrainDistribution *self, const Sum *sum) {
  return sum_against(sum, (const double *const *)self->layout.root_weight);
}
