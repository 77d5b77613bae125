/* Call the axes x, y and z in the order of the first three shears, and let the map be v -> R v + t. With
 *
 *     R = | a  b^T |,        p = b / (1 + a),        q = -c / (1 + a),
 *         | c  D   |
 *
 * R is: x += p . (y, z);  then (y, z) -> M (y, z) + c x, with M = D - c p^T;  then x += q . (y, z).
 * M is a plane rotation by some angle u, and so three shears, of tan(u/2), -sin u and tan(u/2). */
#include "vlasov/shears.h"

#include <float.h>
#include <math.h>

/* In radians. Halfway through this turn, the shears have stretched a circle by 3%; a longer one would push
 * more of f out of the box. */
static const double LONGEST_TURN = 0.5;
enum { MOST_REPEATS = 64 };

typedef struct {
  double matrix[3][3], shift[3];
} Affine;

static double sinc(double x) {
  return x == 0 ? 1 : sin(x) / x;
}

/* Rodrigues' formula, for dv/dt = W v + e over a unit of time. W is antisymmetric, and turns by `angle`. */
static Affine exact_map(const Affine *rate, double angle) {
  const double square = angle * angle, first = sinc(angle), second = pow(sinc(angle / 2), 2) / 2;
  const double third = angle < 0.01 ? (1 - square / 20 * (1 - square / 42)) / 6 : (1 - first) / square;
  Affine map = {0};
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++) {
      double w = rate->matrix[i][j], w_squared = 0;
      for (int k = 0; k < 3; k++) w_squared += rate->matrix[i][k] * rate->matrix[k][j];
      map.matrix[i][j] = (i == j) + first * w + second * w_squared;
      map.shift[i] += ((i == j) + second * w + third * w_squared) * rate->shift[j];
    }
  return map;
}

/* An axis with two shears gets half of its translation in each. */
static void factorise(const Affine *map, Shear shear[SHEARS]) {
  const double(*r)[3] = map->matrix, *t = map->shift, a = 1 + r[0][0];
  const double p[3] = {0, r[0][1] / a, r[0][2] / a};
  const double sine = r[1][2] - r[1][0] * p[2], tangent = sine / (1 + r[1][1] - r[1][0] * p[1]);
  const double y_by_x = r[1][0] - tangent * r[2][0], early = tangent == 0 ? 0 : y_by_x / 2;
  shear[0] = (Shear){p[1] == 0 && p[2] == 0 ? 0 : t[0] / 2, {0, p[1], p[2]}};
  shear[1] = (Shear){tangent == 0 ? 0 : t[1] / 2, {early, 0, tangent}};
  shear[2] = (Shear){0, {r[2][0] + sine * early, -sine, 0}};
  shear[3] = (Shear){0, {y_by_x - early, 0, tangent}};
  shear[4] = (Shear){0, {0, -r[1][0] / a, -r[2][0] / a}};

  double origin[3] = {0}; /* each axis's last shear brings it to t */
  for (int k = 0; k < SHEARS; k++) {
    const int i = k < 3 ? k : 4 - k;
    for (int j = 0; j < 3; j++) origin[i] += shear[k].slope[j] * origin[j];
    if (k >= 2) shear[k].offset = t[i] - origin[i];
    origin[i] += shear[k].offset;
  }
}

Shears shears_of(const Species *species, const double e[3], const double b[3], double h) {
  const int axes = species->velocity_axes;
  const double impulse = species_response(species) * h;
  Affine rate = {0};
  double angle = 0;
  for (int i = 0; i < axes; i++) {
    const Axis *axis = &species->velocity[shear_axis(species, i)];
    const int c = axis_component(axis);
    rate.shift[i] = impulse * e[c];
    for (int j = 0; j < i; j++) { /* (v x B)_x = vy Bz - vz By */
      const Axis *other = &species->velocity[shear_axis(species, j)];
      const double w = impulse * (axis_component(other) == (c + 1) % 3 ? b[(c + 2) % 3] : -b[(c + 1) % 3]);
      if (fabs(w) < DBL_EPSILON / axis->cells) continue; /* it would change no digit of f */
      rate.matrix[i][j] = w;
      rate.matrix[j][i] = -w;
      angle = hypot(angle, w);
    }
  }
  if (angle == 0)
    return (Shears){1, {[2].offset = rate.shift[2], [3].offset = rate.shift[1], [4].offset = rate.shift[0]}};
  Shears shears = {.repeats = (int)fmin(fmax(ceil(angle / LONGEST_TURN), 1), MOST_REPEATS)};
  for (int i = 0; i < 3; i++) {
    rate.shift[i] /= shears.repeats;
    for (int j = 0; j < 3; j++) rate.matrix[i][j] /= shears.repeats;
  }
  const Affine map = exact_map(&rate, angle / shears.repeats);
  Shear by_turn[SHEARS];
  factorise(&map, by_turn);
  for (int k = 0; k < SHEARS; k++) {
    shears.shear[k].offset = by_turn[k].offset;
    for (int i = 0; i < axes; i++) shears.shear[k].slope[shear_axis(species, i)] = by_turn[k].slope[i];
  }
  return shears;
}
