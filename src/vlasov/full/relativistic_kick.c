#include "vlasov/full/relativistic_kick.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "vlasov/full/stage.h"

/* By degree: a stable step of fourth-order Runge-Kutta, times the sum over axes of speed / cell width. */
static const double flow_limit[MAX_NODES] = {1.25, 0.42, 0.21, 0.13, 0.09};

/* Only fields that have blown up ask for more. */
static const double MOST_STEPS = 1e4;

int relativistic_kick_steps(const Species *species, int degree, const ForceExtremes *force, double h) {
  double cells_crossed = 0;
  for (int a = 0; a < species->velocity_axes; a++)
    cells_crossed += fabs(h) * force_lax_speed(species, force, a) / axis_width(&species->velocity[a]);
  return (int)fmin(ceil(cells_crossed / flow_limit[degree]), MOST_STEPS);
}

/* The force does not change, so the method is exp(h RHS) up to the fourth power, by Horner's rule. Returns
 * the particles lost. */
static double runge_kutta_step(FullGrid *cell, Force force, double h) {
  static const State states[] = {STATE_NOW, STATE_FIRST, STATE_SECOND, STATE_FIRST, STATE_NOW};
  ParticleRates rates = {0};
  for (int k = 0; k < 4; k++) {
    Stage stage = {
        .out = states[k + 1], .input = states[k], .h = h / (4 - k), .rates = k == 3 ? &rates : NULL};
    terms_add(&stage.terms, (Term){.kind = TERM_LORENTZ, .force = force});
    (void)full_grid_stage(cell, FLUX_SPLIT, &stage); /* this term cannot fail */
  }
  return h * rates.lost;
}

/* A kick backwards is one forwards in the opposite fields. */
static double kick_cell(FullGrid *cell, const Force *force, int first_point, double h) {
  SCRATCH_SCOPE;
  const int points = cell->space->points;
  Force own = {0};
  for (int k = 0; k < FIELD_COMPONENTS; k++) {
    const double *field = (k < 3 ? force->e : force->b)[k % 3];
    double *copy = field ? SCRATCH(double, points) : NULL;
    for (int i = 0; field && i < points; i++) copy[i] = copysign(1, h) * field[first_point + i];
    (k < 3 ? own.e : own.b)[k % 3] = copy;
  }
  const ForceExtremes extremes = force_extremes(cell->space, &own);
  const int steps = relativistic_kick_steps(cell->species, cell->space->gauss.count - 1, &extremes, h);
  double lost = 0;
  for (int step = 0; step < steps; step++) lost += runge_kutta_step(cell, own, fabs(h) / steps);
  return lost;
}

double relativistic_kick(const FullGrid *grid, const Force *force, double h, const MoveSums *sums) {
  SCRATCH_SCOPE;
  const Mesh *space = grid->space;
  const Team alone = team_of(MPI_COMM_SELF);
  Axis axes[3];
  for (int a = 0; a < space->dimensions; a++)
    axes[a] = axis_of(space->axis[a].coordinate, 1, 0, axis_width(&space->axis[a]));
  Mesh *one_cell = mesh_create(&alone, axes, space->dimensions, space->gauss.count - 1);

  /* A grid whose whole space is one cell, with the same velocities and sharers. */
  PhaseBlock block = *grid->block;
  FullGrid cell = *grid;
  cell.block = &block;
  cell.space = block.space = block.mesh = one_cell;
  const size_t margin = grid->axis[0].cell_stride + SPAN_UNIT,
               size = full_grid_offset(grid, space->nodes, 0) + 2 * margin;
  for (State state = STATE_FIRST; state <= STATE_SECOND; state++)
    cell.state[state] = (double *)memset(SCRATCH(double, size), 0, size * sizeof(double)) + margin;

  double lost = 0;
  for (int first = 0; first < space->points; first += space->nodes) {
    cell.state[STATE_NOW] = full_grid_row(grid, STATE_NOW, first, 0);
    lost += kick_cell(&cell, force, first, h);
    const unsigned saved = denormals_off();
    for (int point = first; point < first + space->nodes; point++)
      move_sums_add(grid, sums, point, (Range){0, grid->nodes}, grid->row);
    denormals_restore(saved);
  }
  mesh_destroy(&one_cell);
  return lost;
}
