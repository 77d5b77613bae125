/* Along one axis, Dougherty's term is nu L f, with L f = d/dv ((v - u) f + T df/dv). The diffusion is van
 * Leer's recovery scheme, whose moments are of fourth order at degree 1. The drag has the central flux, and
 * upwinding where it outruns the diffusion. No flux passes the ends.
 *
 * The moments of w = (v - u) / sqrt(T) obey closed equations, whose solution after a time h is
 *
 *     <1> stays,     <w> falls by exp(-nu h),     <w^2 - 1> falls by exp(-2 nu h).
 *
 * Other species add the shift and the spread of relaxation.h to that.
 *
 * The grid, its ends and the time step would each miss that slightly. So what a line lacks of these three is
 * added to it, in the shape of the Maxwellian times a quadratic. Summed over the axes, particles, momentum
 * and energy are then kept to round-off. */
#include "vlasov/velocity_line.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "base/memory.h"
#include "dg/stencil.h"

/* Gauss-Jordan elimination, in place. The matrices here are near enough to definite to need no pivoting. */
KERNEL void invert(int n, double a[MAX_NODES][MAX_NODES]) {
  for (int k = 0; k < n; k++) {
    const double pivot = 1 / a[k][k];
    a[k][k] = 1;
    for (int j = 0; j < n; j++) a[k][j] *= pivot;
    for (int i = 0; i < n; i++) {
      if (i == k) continue;
      const double factor = a[i][k];
      a[i][k] = 0;
      for (int j = 0; j < n; j++) a[i][j] -= factor * a[k][j];
    }
  }
}

/* ---- The axis */

/* At a face, the recovered polynomial is the one of degree 2p + 1 that has the moments of both cells. With y
 * in cells from the face, its even part gives its value there (parity 0), and its odd part its slope (parity
 * 1). Either is the sum over j of weight[j] times that part of f, at the j-th node from the face. */
static void recovery_weights(const Gauss *gauss, int parity, double weight[MAX_NODES]) {
  const int n = gauss->count;
  double moments[MAX_NODES][MAX_NODES]; /* [i][k]: the integral over the cell of y^i times y^(2k + parity) */
  for (int i = 0; i < n; i++)
    for (int k = 0; k < n; k++) moments[i][k] = 1.0 / (i + 2 * k + parity + 1);
  invert(n, moments);
  for (int j = 0; j < n; j++) {
    weight[j] = 0;
    for (int i = n - 1; i >= 0; i--) weight[j] = weight[j] * (1 + gauss->node[j]) / 2 + moments[0][i];
    weight[j] *= gauss->weight[j] / 2;
  }
}

/* Against a test function l, -f'' gives the integral of -l'' f, plus l' f - l f' along the outward normal of
 * each face. There f is the recovered polynomial; at an end of the axis it is the cell's own value, with no
 * slope. */
static void set_diffusion(VelocityLine *line, const Gauss *gauss) {
  const int n = gauss->count;
  const double width = axis_width(line->axis), *on_face[2] = {gauss->at_lower, gauss->at_upper};
  double value[MAX_NODES], slope[MAX_NODES];
  recovery_weights(gauss, 0, value);
  recovery_weights(gauss, 1, slope);
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) {
      const double scale = 2 / (width * width * sqrt(gauss->weight[i] * gauss->weight[j]));
      double inside = 0, face[2][2]; /* [Side][there is a cell on that side] */
      for (int k = 0; k < n; k++) inside -= 2 * gauss->weight[j] * gauss->slope[j][k] * gauss->slope[k][i];
      for (int side = BELOW; side <= ABOVE; side++) {
        const int own = side == BELOW ? j : n - 1 - j, next = n - 1 - own; /* counted from the face */
        const double l = on_face[side][i];
        double outward = 0; /* l' */
        for (int k = 0; k < n; k++)
          outward += (side == BELOW ? -2 : 2) * on_face[side][k] * gauss->slope[k][i];
        face[side][0] = outward * on_face[side][j];
        face[side][1] = (outward * value[own] + l * slope[own]) / 2;
        line->diffusion.next[side].at[i][j] = scale * (outward * value[next] - l * slope[next]) / 2;
      }
      for (int below = 0; below < 2; below++)
        for (int above = 0; above < 2; above++)
          line->diffusion.own[below][above].at[i][j] =
              scale * (inside + face[BELOW][below] + face[ABOVE][above]);
    }
}

/* The central flux, less its part through an end of the axis. */
static void set_drag(VelocityLine *line, const Gauss *gauss) {
  const Stencil central = stencil_central(line->axis, gauss);
  const double *lower = line->trace[BELOW], *upper = line->trace[ABOVE];
  for (int i = 0; i < gauss->count; i++)
    for (int j = 0; j < gauss->count; j++) {
      for (int side = BELOW; side <= ABOVE; side++) line->drag.next[side].at[i][j] = central.next[side][i][j];
      for (int below = 0; below < 2; below++)
        for (int above = 0; above < 2; above++)
          line->drag.own[below][above].at[i][j] = central.own[i][j] - (below ? 0 : lower[i] * lower[j] / 2) +
                                                  (above ? 0 : upper[i] * upper[j] / 2);
    }
}

VelocityLine velocity_line(const Axis *axis, const Gauss *gauss) {
  const int n = gauss->count, points = axis->cells * n;
  VelocityLine line = {.axis = axis,
                       .nodes = n,
                       .points = points,
                       .velocity = SCRATCH(double, points),
                       .root_weight = SCRATCH(double, points),
                       .factors = SCRATCH(double, (size_t)3 * n * points),
                       .work = SCRATCH(Simd, points)};
  for (int k = 0; k < 3; k++) {
    line.test[k] = SCRATCH(double, points);
    line.carrier[k] = SCRATCH(double, points);
  }
  for (int j = 0; j < n; j++) {
    const double root_weight = sqrt(axis_weight(axis, gauss, j));
    line.trace[BELOW][j] = gauss->at_lower[j] / root_weight;
    line.trace[ABOVE][j] = gauss->at_upper[j] / root_weight;
    for (int cell = 0; cell < axis->cells; cell++) {
      line.velocity[cell * n + j] = axis_node(axis, gauss, cell, j);
      line.root_weight[cell * n + j] = root_weight;
    }
  }
  set_diffusion(&line, gauss);
  set_drag(&line, gauss);
  return line;
}

/* 0 up to `from`, and 1 from `to` on. */
static double ramp(double x, double from, double to) {
  if (!(x > from)) return 0;
  if (x >= to) return 1;
  x = (x - from) / (to - from);
  return x * x * (3 - 2 * x);
}

/* No f >= 0 with its drift between two nodes has a thermal speed below half their gap; and none in a box has
 * one above the distance from its middle to the ends. */
double velocity_line_fitness(const VelocityLine *line, double drift, double temperature) {
  if (line->points < 3 || !(temperature > 0)) return 0;
  const double *v = line->velocity, thermal = sqrt(temperature);
  const int middle = line->nodes > 1 ? line->nodes / 2 : 1; /* the gaps are widest in the middle of a cell */
  const double gap = v[middle] - v[middle - 1], below = drift - v[0], above = v[line->points - 1] - drift;
  return ramp(thermal / gap, 0.5, 0.7) * ramp((below < above ? below : above) / thermal, 1, 1.3);
}

/* ---- The Maxwellian */

/* exp(x) for x < 700, to round-off, in a form that the compiler vectorises. It stops falling at e^-200, so
 * that a product of three is no denormal number. */
static inline double tail_exp(double x) {
  static const double round_to_whole = 0x1.8p52, ln2_high = 0x1.62e42feep-1, ln2_low = 0x1.a39ef35793c76p-33;
  x = x < -200 ? -200 : x;
  double shifted = x * M_LOG2E + round_to_whole, whole = shifted - round_to_whole;
  double rest = x - whole * ln2_high - whole * ln2_low, sum = 1, power = 0;
#pragma GCC unroll 13
  for (int k = 13; k > 0; k--) sum = 1 + sum * (rest * (1.0 / k));
  uint64_t bits = 0;
  memcpy(&bits, &shifted, sizeof bits);
  bits = (bits + 1023) << 52;
  memcpy(&power, &bits, sizeof bits);
  return sum * power;
}

/* exp(slope w + curvature w^2). On an endless, fine axis these would be 0 and -1/2. */
typedef struct {
  double slope, curvature;
} Exponent;

/* Sets `shape` to that function as a line, and moment[k] to its moment of w^k. */
static void sample_shape(const VelocityLine *line, LocalGas gas, Exponent exponent, double *restrict shape,
                         double moment[5]) {
  const double *restrict v = line->velocity, *restrict root_weight = line->root_weight;
  const double scale = 1 / sqrt(gas.temperature);
  double m0 = 0, m1 = 0, m2 = 0, m3 = 0, m4 = 0;
#pragma omp simd reduction(+ : m0, m1, m2, m3, m4)
  for (int i = 0; i < line->points; i++) {
    double w = (v[i] - gas.drift) * scale;
    shape[i] = root_weight[i] * tail_exp(w * (exponent.slope + exponent.curvature * w));
    double mass = root_weight[i] * shape[i];
    m0 += mass;
    m1 += mass * w;
    m2 += mass * w * w;
    m3 += mass * w * w * w;
    m4 += mass * w * w * w * w;
  }
  memcpy(moment, (double[5]){m0, m1, m2, m3, m4}, 5 * sizeof *moment);
}

static double clamp(double x, double least, double most) {
  return x < least ? least : x > most ? most : x;
}

/* Newton's method for the exponent whose moments on the grid are those of the gas. Sets the tests and the
 * carriers. The bounds on the exponent are met only if the axis barely holds the Maxwellian; the carriers
 * then make up the difference. */
static Exponent fit_maxwellian(VelocityLine *line, LocalGas gas) {
  enum { MOST_ITERATIONS = 40 };
  const double small_step = 1e-8; /* which leaves an error of its square */
  double *restrict shape = line->carrier[0], m[5], dual[MAX_NODES][MAX_NODES];
  Exponent now = {0, -0.5};
  for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    sample_shape(line, gas, now, shape, m);
    for (int i = 0; i < 3; i++)
      for (int j = 0; j < 3; j++) dual[i][j] = m[i + j];
    invert(3, dual);
    const Exponent before = now;
    const double step = clamp(dual[2][2] * (m[0] - m[2]) - dual[2][1] * m[1], -0.2, 0.2);
    now.curvature = clamp(now.curvature + step, -1, -0.02);
    /* The slope that brings the mean of w to 0, with that change of the curvature. */
    const double mean = m[1] / m[0], skew = (m[3] - mean * m[2]) / m[0], variance = m[2] / m[0] - mean * mean;
    const double shift = -(mean + skew * (now.curvature - before.curvature)) / variance;
    now.slope = clamp(now.slope + clamp(shift, -0.5, 0.5), -2, 2);
    if (fabs(now.slope - before.slope) + fabs(now.curvature - before.curvature) < small_step) break;
  }
  const double scale = 1 / sqrt(gas.temperature);
#pragma omp simd
  for (int i = 0; i < line->points; i++) {
    const double w = (line->velocity[i] - gas.drift) * scale, value = shape[i], weight = line->root_weight[i];
    line->test[0][i] = weight;
    line->test[1][i] = weight * w;
    line->test[2][i] = weight * w * w;
    shape[i] = value * (dual[0][0] + w * (dual[1][0] + w * dual[2][0]));
    line->carrier[1][i] = value * (dual[0][1] + w * (dual[1][1] + w * dual[2][1]));
    line->carrier[2][i] = value * (dual[0][2] + w * (dual[1][2] + w * dual[2][2]));
  }
  return now;
}

void velocity_line_maxwellian(VelocityLine *line, LocalGas gas, double *out) {
  fit_maxwellian(line, gas);
  double *const *carrier = line->carrier, *const *test = line->test, m0 = 0, m1 = 0, m2 = 0;
#pragma omp simd reduction(+ : m0, m1, m2)
  for (int i = 0; i < line->points; i++) {
    out[i] = carrier[0][i] + carrier[2][i];
    m0 += test[0][i] * out[i];
    m1 += test[1][i] * out[i];
    m2 += test[2][i] * out[i];
  }
  /* The round-off of the carriers is the same at every step of a steady state, and would add up. */
#pragma omp simd
  for (int i = 0; i < line->points; i++)
    out[i] += (1 - m0) * carrier[0][i] - m1 * carrier[1][i] + (1 - m2) * carrier[2][i];
}

/* ---- Dougherty's operator */

/* The two-stage, second-order, L-stable implicit Runge-Kutta method whose stages share the matrix
 * A = 1 - IMPLICIT nu h L:   y = A^-1 f,   and then   A^-1 (f + (1 - IMPLICIT) / IMPLICIT (y - f)). */
static const double IMPLICIT = 1 - M_SQRT1_2;

/* Half the speed of the upwinding at the face above a cell. It is that of the drag where the drag outruns the
 * diffusion across a cell, and fades as in Scharfetter and Gummel's flux where it does not. */
static inline double upwinding(const VelocityLine *line, LocalGas gas, int cell) {
  const double width = axis_width(line->axis), diffusion = 6 * gas.temperature / width;
  const double drag = line->axis->lower + (cell + 1) * width - gas.drift;
  return 0.5 * drag * drag / sqrt(drag * drag + diffusion * diffusion);
}

/* Block elimination of A from the lower end. Each cell gets three matrices: the inverse of its pivot, and
 * that inverse times its couplings to the cells below and above. */
KERNEL void factor(int n, const VelocityLine *line, LocalGas gas) {
  const int cells = line->axis->cells;
  const double h = IMPLICIT * gas.nu_h, (*trace)[MAX_NODES] = line->trace;
  const CellCoupling *diffusion = &line->diffusion, *drag = &line->drag;
  double *restrict face = (double *)line->work, before[MAX_NODES][MAX_NODES] = {0};
#pragma omp simd
  for (int cell = 0; cell < cells; cell++) face[cell] = upwinding(line, gas, cell);

  for (int cell = 0; cell < cells; cell++) {
    const int has[2] = {cell > 0, cell < cells - 1};
    const double *v = line->velocity + (ptrdiff_t)cell * n;
    const double speed[2] = {has[BELOW] ? face[cell - 1] : 0, has[ABOVE] ? face[cell] : 0};
    double pivot[MAX_NODES][MAX_NODES], next[2][MAX_NODES][MAX_NODES];
    for (int i = 0; i < n; i++)
      for (int j = 0; j < n; j++) {
        double own = gas.temperature * diffusion->own[has[BELOW]][has[ABOVE]].at[i][j] +
                     drag->own[has[BELOW]][has[ABOVE]].at[i][j] * (v[j] - gas.drift);
        for (int side = BELOW; side <= ABOVE; side++) {
          own += speed[side] * trace[side][i] * trace[side][j];
          next[side][i][j] = !has[side]
                                 ? 0
                                 : h * (gas.temperature * diffusion->next[side].at[i][j] +
                                        drag->next[side].at[i][j] * (v[j + (2 * side - 1) * n] - gas.drift) -
                                        speed[side] * trace[side][i] * trace[1 - side][j]);
        }
        pivot[i][j] = (i == j) + h * own;
      }
    for (int i = 0; i < n; i++)
      for (int j = 0; j < n; j++)
        for (int k = 0; k < n; k++) pivot[i][j] -= next[BELOW][i][k] * before[k][j];
    invert(n, pivot);

    double *restrict out = line->factors + (ptrdiff_t)cell * 3 * n * n;
    for (int i = 0; i < n; i++)
      for (int j = 0; j < n; j++) {
        double below = 0, above = 0;
        for (int k = 0; k < n; k++) {
          below += pivot[i][k] * next[BELOW][k][j];
          above += pivot[i][k] * next[ABOVE][k][j];
        }
        out[i * n + j] = pivot[i][j];
        out[(n + i) * n + j] = below;
        out[(2 * n + i) * n + j] = before[i][j] = above;
      }
  }
}

/* y = A^-1 f for the first stage; for the second, y holds the first's result. */
KERNEL void solve(int n, bool second, const VelocityLine *line, const Simd *restrict f, Simd *restrict y) {
  const ptrdiff_t cells = line->axis->cells;
  Simd last[MAX_NODES] = {0}, now[MAX_NODES];
  for (ptrdiff_t cell = 0; cell < cells; cell++) {
    const double *matrices = line->factors + cell * 3 * n * n;
    Simd given[MAX_NODES];
    for (int j = 0; j < n; j++) {
      given[j] = f[cell * n + j];
      if (second) given[j] += (1 - IMPLICIT) / IMPLICIT * (y[cell * n + j] - given[j]);
    }
    for (int i = 0; i < n; i++) {
      now[i] = matrices[(ptrdiff_t)i * n] * given[0];
      for (int j = 1; j < n; j++) now[i] += matrices[i * n + j] * given[j];
      for (int j = 0; j < n; j++) now[i] -= matrices[(n + i) * n + j] * last[j];
    }
    for (int i = 0; i < n; i++) y[cell * n + i] = last[i] = now[i];
  }
  for (ptrdiff_t cell = cells - 2; cell >= 0; cell--) {
    const double *above = line->factors + (cell * 3 + 2) * n * n;
    for (int i = 0; i < n; i++) {
      now[i] = y[cell * n + i];
      for (int j = 0; j < n; j++) now[i] -= above[i * n + j] * last[j];
    }
    for (int i = 0; i < n; i++) y[cell * n + i] = last[i] = now[i];
  }
}

/* L gets the centre and the width of the fitted Maxwellian, which a narrow box makes differ from u and T: so
 * that Maxwellian is its steady state. Other species move both on, perhaps far beyond the box. */
void velocity_line_prepare(VelocityLine *line, LocalGas gas) {
  const Exponent exponent = fit_maxwellian(line, gas);
  const double widening = -0.5 / exponent.curvature;
  LocalGas fitted = {.nu_h = gas.nu_h,
                     .drift = gas.drift + sqrt(gas.temperature) * exponent.slope * widening,
                     .temperature = gas.temperature * widening};
  if (gas.shift != 0) fitted.drift += gas.shift / -expm1(-gas.nu_h);
  if (gas.spread != 0)
    fitted.temperature =
        fmax(fitted.temperature + gas.spread / -expm1(-2 * gas.nu_h), 1e-6 * fitted.temperature);
  line->kept = exp(-gas.nu_h);
  line->shift = gas.shift / sqrt(gas.temperature);
  line->spread = gas.spread / gas.temperature;
  WITH_NODES(line->nodes, factor, line, fitted)
}

KERNEL void solve_stages(int n, const VelocityLine *line, const Simd *f, Simd *y) {
  solve(n, false, line, f, y);
  solve(n, true, line, f, y);
}

void velocity_line_relax(const VelocityLine *line, Simd *restrict tile) {
  Simd *restrict y = line->work, had[3] = {0}, gained[3] = {0};
  WITH_NODES(line->nodes, solve_stages, line, tile, y)
  for (int i = 0; i < line->points; i++) {
    const Simd change = y[i] - tile[i];
    for (int k = 0; k < 3; k++) {
      had[k] += line->test[k][i] * tile[i];
      gained[k] += line->test[k][i] * change;
    }
  }
  const double kept = line->kept, shift = line->shift;
  Simd lacks[3] = {-gained[0], (kept - 1) * had[1] - gained[1],
                   (kept * kept - 1) * (had[2] - had[0]) - gained[2]};
  lacks[1] += shift * had[0];
  lacks[2] += 2 * kept * shift * had[1] + (shift * shift + line->spread) * had[0];
  const double *const carrier[3] = {line->carrier[0], line->carrier[1], line->carrier[2]};
  for (int i = 0; i < line->points; i++)
    tile[i] = y[i] + (carrier[0][i] * lacks[0] + carrier[1][i] * lacks[1] + carrier[2][i] * lacks[2]);
}
