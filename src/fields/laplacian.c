#include "fields/laplacian.h"

#include <fftw3.h>
#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/partition.h"
#include "dg/stencil.h"
#include "matrix/matrix.h"

static int points_of(Laplacian laplacian) {
  return laplacian.axis->cells * laplacian.gauss->count;
}

static bool has_constant_mode(Laplacian laplacian) {
  return !end_fixes_potential(laplacian.end[BELOW]) && !end_fixes_potential(laplacian.end[ABOVE]);
}

/* ---- The matrix between walls */

/* 1 - Q in the cell at one end, where Q projects onto the trace; or 1, if the trace is free. In scratch. */
static Matrix without_trace(const Gauss *gauss, Side side, bool constrained) {
  const int n = gauss->count;
  const double *trace = side == BELOW ? gauss->at_lower : gauss->at_upper;
  Matrix projection = matrix_identity(n, n);
  for (int i = 0; constrained && i < n; i++)
    for (int j = 0; j < n; j++) /* the sum of l_j(1)^2 / w_j is n^2 / 2 */
      *matrix_at(projection, i, j) -=
          2 * trace[i] * trace[j] / (n * n * sqrt(gauss->weight[i] * gauss->weight[j]));
  return projection;
}

/* The rows of G for one cell, with columns for that cell and, if there is one, the next. In scratch. */
static Matrix derivative_rows(Laplacian laplacian, const Stencil *stencil, int cell) {
  const int n = stencil->count;
  const bool last = cell == laplacian.axis->cells - 1;
  Matrix rows = matrix_new(n, last ? n : 2 * n);
  for (int i = 0; i < n; i++)
    for (int j = 0; j < rows.columns; j++)
      *matrix_at(rows, i, j) = j < n ? stencil->own[i][j] : stencil->next[ABOVE][i][j - n];
  if (cell == 0) {
    Matrix own = matrix_columns(rows, 0, n);
    bool constrained = end_fixes_potential(laplacian.end[BELOW]);
    matrix_copy(matrix_product(own, without_trace(laplacian.gauss, BELOW, constrained)), own);
  }
  bool constrained = last && laplacian.end[ABOVE] == FIELD_END_MIRROR;
  return matrix_product(without_trace(laplacian.gauss, ABOVE, constrained), rows);
}

/* Entry (d, i) is A[i][i - d]. A trace that must be zero gets a term of its own, which keeps A regular and
 * has no effect on values without that trace. In scratch. */
static Matrix band_of(Laplacian laplacian) {
  const int n = laplacian.gauss->count;
  const Stencil stencil = stencil_one_sided(laplacian.axis, laplacian.gauss, ABOVE);
  Matrix band = matrix_zeros(2 * n, points_of(laplacian));
  for (int cell = 0; cell < laplacian.axis->cells; cell++) {
    SCRATCH_SCOPE;
    Matrix rows = derivative_rows(laplacian, &stencil, cell), block = matrix_inner(rows, rows);
    for (int i = 0; i < block.rows; i++)
      for (int j = 0; j <= i; j++) *matrix_at(band, i - j, cell * n + i) += *matrix_at(block, i, j);
  }
  Matrix kept = without_trace(laplacian.gauss, BELOW, end_fixes_potential(laplacian.end[BELOW]));
  for (int i = 0; i < n; i++)
    for (int j = 0; j <= i; j++)
      *matrix_at(band, i - j, i) += ((i == j) - *matrix_at(kept, i, j)) / pow(axis_width(laplacian.axis), 2);
  return band;
}

/* ---- Its eigenvectors */

struct LaplacianModes {
  int cells, nodes, lines;
  double *eigenvalues;
  /* Between walls, all eigenvectors, and then their transpose. On a periodic axis, a square of side 2 * nodes
   * for each wavenumber. */
  double *vectors;
  bool periodic;
  fftw_plan forward, backward;
  double *waves; /* in their place, if the library has no such plans: the two transforms as matrices */
};

static void find_modes_between_walls(Laplacian laplacian, LaplacianModes *modes) {
  SCRATCH_SCOPE;
  const int points = points_of(laplacian);
  Matrix band = band_of(laplacian), whole = matrix_zeros(points, points);
  for (int i = 0; i < points; i++)
    for (int d = 0; d < band.rows && d <= i; d++)
      *matrix_at(whole, i, i - d) = *matrix_at(whole, i - d, i) = *matrix_at(band, d, i);
  modes->vectors = NEW(double, 2 * matrix_size(whole));
  Matrix vectors = matrix_left_singular(whole, true, modes->eigenvalues);
  matrix_copy(vectors, matrix_view(modes->vectors, points, points));
  matrix_copy(matrix_transpose(vectors), matrix_view(modes->vectors + matrix_size(whole), points, points));
  if (has_constant_mode(laplacian)) modes->eigenvalues[points - 1] = 0;
}

/* A real FFT over the cells leaves the real part of wavenumber k in cell k, and its imaginary part, if it has
 * one, in cell (cells - k). */
static int wave_points(const LaplacianModes *modes, int k, int point[2 * MAX_NODES]) {
  const int n = modes->nodes, count = k == 0 || 2 * k == modes->cells ? n : 2 * n;
  for (int i = 0; i < count; i++) point[i] = i < n ? k * n + i : (modes->cells - k) * n + i - n;
  return count;
}

static Matrix wave_vectors(const LaplacianModes *modes, int k, int count) {
  return matrix_view(modes->vectors + (size_t)k * 4 * modes->nodes * modes->nodes, count, count);
}

/* On a wave exp(i angle cell), G is the small matrix own + next exp(i angle). Written for real and imaginary
 * parts, its transpose has the eigenvectors of A as left singular vectors. */
static void find_periodic_modes(Laplacian laplacian, LaplacianModes *modes) {
  const int n = modes->nodes;
  const Stencil stencil = stencil_one_sided(laplacian.axis, laplacian.gauss, ABOVE);
  modes->vectors = NEW(double, (size_t)(modes->cells / 2 + 1) * 4 * n * n);
  for (int k = 0; 2 * k <= modes->cells; k++) {
    SCRATCH_SCOPE;
    int point[2 * MAX_NODES], count = wave_points(modes, k, point);
    double angle = 2 * M_PI * k / modes->cells, singular[2 * MAX_NODES];
    Matrix transposed = matrix_new(count, count);
    for (int i = 0; i < count; i++)
      for (int j = 0; j < count; j++) {
        double own = stencil.own[i % n][j % n], next = stencil.next[ABOVE][i % n][j % n];
        *matrix_at(transposed, j, i) =
            i / n == j / n ? own + next * cos(angle) : (i > j ? 1 : -1) * next * sin(angle);
      }
    matrix_copy(matrix_left_singular(transposed, true, singular), wave_vectors(modes, k, count));
    for (int i = 0; i < count; i++) modes->eigenvalues[point[i]] = singular[i] * singular[i];
  }
  modes->eigenvalues[n - 1] = 0;
}

/* FFTW_ESTIMATE does not read the clock, so that every run and restart makes the same plan. */
static fftw_plan plan_over_cells(const LaplacianModes *modes, fftw_r2r_kind kind) {
  SCRATCH_SCOPE;
  const int in_cell = modes->nodes * modes->lines;
  double *values = SCRATCH(double, (size_t)in_cell * modes->cells);
  return fftw_plan_many_r2r(1, &modes->cells, in_cell, values, NULL, in_cell, 1, values, NULL, in_cell, 1,
                            &kind, FFTW_ESTIMATE | FFTW_UNALIGNED);
}

/* MKL stands in for FFTW wherever it is linked first, and has no plan for these transforms. Then they are
 * products with matrices, [cell][k] and [k][cell], in FFTW's order and scale. */
static void tabulate_waves(LaplacianModes *modes) {
  const int n = modes->cells;
  modes->waves = NEW(double, 2 * (size_t)n * n);
  Matrix forward = matrix_view(modes->waves, n, n),
         backward = matrix_view(modes->waves + (size_t)n * n, n, n);
  for (int k = 0; k < n; k++)
    for (int cell = 0; cell < n; cell++) {
      const double angle = 2 * M_PI * (double)((int64_t)k * cell % n) / n;
      const double wave = *matrix_at(forward, cell, k) = 2 * k <= n ? cos(angle) : sin(angle);
      *matrix_at(backward, k, cell) = k == 0 || 2 * k == n ? wave : 2 * wave;
    }
}

static void transform_cells(const LaplacianModes *modes, bool back, double *values) {
  if (!modes->waves) {
    fftw_execute_r2r(back ? modes->backward : modes->forward, values, values);
    return;
  }
  SCRATCH_SCOPE;
  const int n = modes->cells;
  Matrix by_cell = matrix_view(values, modes->nodes * modes->lines, n);
  matrix_multiply(matrix_clone(by_cell), matrix_view(modes->waves + (back ? (size_t)n * n : 0), n, n), SET,
                  by_cell);
}

LaplacianModes *modes_create(Laplacian laplacian, int lines) {
  LaplacianModes *modes = NEW(LaplacianModes, 1);
  *modes = (LaplacianModes){.cells = laplacian.axis->cells,
                            .nodes = laplacian.gauss->count,
                            .lines = lines,
                            .eigenvalues = NEW(double, points_of(laplacian)),
                            .periodic = laplacian.end[BELOW] == FIELD_END_PERIODIC};
  (modes->periodic ? find_periodic_modes : find_modes_between_walls)(laplacian, modes);
  if (modes->periodic) {
    modes->forward = plan_over_cells(modes, FFTW_R2HC);
    modes->backward = plan_over_cells(modes, FFTW_HC2R);
    if (!modes->forward || !modes->backward) tabulate_waves(modes);
  }
  return modes;
}

void modes_destroy(LaplacianModes **modes) {
  LaplacianModes *m = *modes;
  if (!m) return;
  if (m->forward) fftw_destroy_plan(m->forward);
  if (m->backward) fftw_destroy_plan(m->backward);
  free(m->eigenvalues);
  free(m->vectors);
  free(m->waves);
  free(m);
  *modes = NULL;
}

const double *modes_eigenvalues(const LaplacianModes *modes) {
  return modes->eigenvalues;
}

/* Within each wavenumber: from nodes to eigenvectors, or back, and then with the FFT's factor 1 / cells. */
static void turn_waves(const LaplacianModes *modes, bool back, double *values) {
  enum { BATCH = 64 };
  for (int k = 0; 2 * k <= modes->cells; k++) {
    int point[2 * MAX_NODES], count = wave_points(modes, k, point);
    const Matrix vectors = wave_vectors(modes, k, count);
    for (int first = 0; first < modes->lines; first += BATCH) {
      const int lines = min_int(BATCH, modes->lines - first);
      double old[2 * MAX_NODES][BATCH];
      for (int j = 0; j < count; j++)
        memcpy(old[j], values + (size_t)point[j] * modes->lines + first, lines * sizeof(double));
      for (int i = 0; i < count; i++) {
        double *out = values + (size_t)point[i] * modes->lines + first;
        for (int j = 0; j < count; j++) {
          double entry = back ? *matrix_at(vectors, i, j) / modes->cells : *matrix_at(vectors, j, i);
          for (int l = 0; l < lines; l++) out[l] = (j ? out[l] : 0) + entry * old[j][l];
        }
      }
    }
  }
}

static void turn_between_walls(const LaplacianModes *modes, bool back, double *values) {
  SCRATCH_SCOPE;
  const int points = modes->cells * modes->nodes;
  Matrix lines = matrix_view(values, modes->lines, points);
  Matrix vectors = matrix_view(modes->vectors + (back ? (size_t)points * points : 0), points, points);
  matrix_multiply(matrix_clone(lines), vectors, SET, lines);
}

void modes_analyse(const LaplacianModes *modes, double *values) {
  if (modes->periodic) transform_cells(modes, false, values);
  (modes->periodic ? turn_waves : turn_between_walls)(modes, false, values);
}

void modes_synthesise(const LaplacianModes *modes, double *values) {
  (modes->periodic ? turn_waves : turn_between_walls)(modes, true, values);
  if (modes->periodic) transform_cells(modes, true, values);
}

/* ---- Its Cholesky factors */

struct LaplacianFactors {
  int points, width, lines;
  double *entries; /* [i][d][line]: L[i][i - d], but on the diagonal its reciprocal */
};

static double *factor_entry(const LaplacianFactors *factors, int row, int column) {
  return factors->entries + ((size_t)row * factors->width + (row - column)) * factors->lines;
}

LaplacianFactors *factors_create(Laplacian laplacian, int lines, const double shift[]) {
  SCRATCH_SCOPE;
  const Matrix band = band_of(laplacian);
  LaplacianFactors *factors = NEW(LaplacianFactors, 1);
  *factors = (LaplacianFactors){band.columns, band.rows, lines, NEW(double, matrix_size(band) * lines)};
  /* A singular matrix gets this on its last diagonal entry, which picks the solution that is zero there. */
  const double anchor = has_constant_mode(laplacian) ? pow(axis_width(laplacian.axis), -2) : 0;
  for (int i = 0; i < factors->points; i++)
    for (int first = max_int(0, i - factors->width + 1), j = first; j <= i; j++)
      for (int l = 0; l < lines; l++) {
        double rest = *matrix_at(band, i - j, i);
        for (int k = first; k < j; k++)
          rest -= factor_entry(factors, i, k)[l] * factor_entry(factors, j, k)[l];
        double added = shift[l] == 0 && i == factors->points - 1 ? anchor : shift[l];
        factor_entry(factors, i, j)[l] =
            j < i ? rest * factor_entry(factors, j, j)[l] : 1 / sqrt(rest + added);
      }
  return factors;
}

void factors_destroy(LaplacianFactors **factors) {
  if (!*factors) return;
  free((*factors)->entries);
  free(*factors);
  *factors = NULL;
}

static void subtract_product(int lines, const double *a, const double *x, double *restrict y) {
  for (int l = 0; l < lines; l++) y[l] -= a[l] * x[l];
}

void factors_solve(const LaplacianFactors *factors, double *values) {
  const size_t lines = factors->lines;
  for (int i = 0; i < factors->points; i++) {
    for (int j = max_int(0, i - factors->width + 1); j < i; j++)
      subtract_product(factors->lines, factor_entry(factors, i, j), values + j * lines, values + i * lines);
    for (size_t l = 0; l < lines; l++) values[i * lines + l] *= factor_entry(factors, i, i)[l];
  }
  for (int i = factors->points - 1; i >= 0; i--) {
    for (size_t l = 0; l < lines; l++) values[i * lines + l] *= factor_entry(factors, i, i)[l];
    for (int j = max_int(0, i - factors->width + 1); j < i; j++)
      subtract_product(factors->lines, factor_entry(factors, i, j), values + i * lines, values + j * lines);
  }
}
