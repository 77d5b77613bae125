#include "vlasov/train/totals.h"

#include <math.h>

#include "base/memory.h"
#include "tt/contract.h"

/* A larger change is no round-off, but the doing of -tt_max_rank or of a low -tt_moments, and is left to
 * show.
 */
static const double MOST_CHANGE = 1e-13;

static double from_middle(const Mesh *mesh, int point) {
  return mesh->position[0][point] - (mesh->axis->lower + mesh->axis->upper) / 2;
}

Totals totals_of(const Layout *layout, const Train *train) {
  SCRATCH_SCOPE;
  Matrix tests[TT_MAX_CORES];
  for (int d = 0; d < layout->directions; d++) {
    const Mesh *mesh = layout->direction[d].mesh;
    const Matrix powers = tests[layout->direction[d].cell_core] =
        matrix_new(mesh->points, d == SPACE ? 1 : TOTAL_POWERS);
    for (int k = 0; k < powers.columns; k++)
      for (int i = 0; i < mesh->points; i++)
        *matrix_at(powers, i, k) =
            k ? *matrix_at(powers, i, k - 1) * from_middle(mesh, i) : mesh->root_weight[i];
  }
  Core small[TT_MAX_CORES];
  tt_test_cores(train, tests, small);

  Totals totals = {0};
  for (int d = 1; d < layout->directions; d++) {
    const int home = layout->direction[d].cell_core;
    Train tested = *train; /* whose home core has an index for each power */
    tested.core[home] = small[home];
    tt_add_fibre(&tested, small, (int[TT_MAX_CORES]){0}, home, totals.moment[d], 1);
  }
  return totals;
}

/* Multiplies each velocity core by 1 + a + b w + c (w^2 - 1), where w is the velocity less its mean, over its
 * spread. The factor differs from 1 by round-off, so the cores stay orthonormal. */
void totals_restore(const Layout *layout, const Totals *wanted, Train *train) {
  const Totals now = totals_of(layout, train);
  const double particles = now.moment[1][0], wanted_particles = wanted->moment[1][0];
  const int axes = layout->directions - 1;
  if (!(particles > 0 && wanted_particles > 0)) return;
  double square_lacking = 0;
  for (int d = 1; d <= axes; d++)
    square_lacking += (wanted->moment[d][2] / wanted_particles - now.moment[d][2] / particles) / axes;

  for (int d = 1; d <= axes; d++) {
    const double *m = now.moment[d], u = m[1] / particles, m2 = m[2] / particles, m3 = m[3] / particles;
    const double variance = m2 - u * u, spread = sqrt(variance);
    const double third = (m3 - u * (3 * m2 - 2 * u * u)) / (variance * spread);
    const double fourth =
        (m[4] / particles - u * (4 * m3 - u * (6 * m2 - 3 * u * u))) / (variance * variance);
    const double shift = wanted->moment[d][1] / wanted_particles - u;
    const double a = d == 1 ? (wanted_particles - particles) / particles : 0;
    const double c =
        ((square_lacking - 2 * u * shift) / variance - third * shift / spread) / (fourth - 1 - third * third);
    const double b = shift / spread - third * c;
    if (!(fabs(a) + fabs(b) + fabs(c) < MOST_CHANGE)) continue;

    const Mesh *mesh = layout->direction[d].mesh;
    const Matrix fibres = core_fibres(train->core[layout->direction[d].cell_core]);
    SCRATCH_SCOPE;
    double *change = SCRATCH(double, mesh->points);
    for (int i = 0; i < mesh->points; i++) {
      const double w = (from_middle(mesh, i) - u) / spread;
      change[i] = a + b * w + c * (w * w - 1);
    }
    for (int fibre = 0; fibre < fibres.columns; fibre++)
      for (int i = 0; i < mesh->points; i++)
        *matrix_at(fibres, i, fibre) += change[i] * *matrix_at(fibres, i, fibre);
  }
}
