#include "dg/translation.h"

#include <math.h>

/* In x = 4 b - 1. The extra digits leave the coefficients right to the last of a double's. */
typedef struct {
  long double of_power[TRANSLATION_TERMS + 1];
} Polynomial;

/* p times (constant + slope b) */
static Polynomial times_line(Polynomial p, long double constant, long double slope) {
  for (int k = TRANSLATION_TERMS; k >= 0; k--)
    p.of_power[k] = (constant + slope / 4) * p.of_power[k] + (k ? slope / 4 * p.of_power[k - 1] : 0);
  return p;
}

/* p times l_i(constant + slope b) */
static Polynomial times_lagrange(Polynomial p, const Gauss *gauss, int i, long double constant,
                                 long double slope) {
  for (int k = 0; k < gauss->count; k++) {
    const long double gap = (long double)gauss->node[i] - gauss->node[k];
    if (k != i) p = times_line(p, (constant - gauss->node[k]) / gap, slope / gap);
  }
  return p;
}

/* In a cell from -1 to 1, by the Gauss rule on each of its two parts:
 *   stay_ij  = the integral from 2b - 1 to 1 of l_i(z) l_j(z - 2b) / sqrt(w_i w_j)
 *   leave_ij = the integral from -1 to 2b - 1 of l_i(z) l_j(z - 2b + 2) / sqrt(w_i w_j) */
static void fill_entry(const Gauss *gauss, int i, int j, double stay[], double leave[]) {
  Polynomial stays = {0}, leaves_over_b = {0};
  for (int q = 0; q < gauss->count; q++) {
    const long double z = gauss->node[q];
    const Polynomial weight = {{gauss->weight[q] / sqrtl((long double)gauss->weight[i] * gauss->weight[j])}};
    const Polynomial upper =
        times_lagrange(times_lagrange(times_line(weight, 1, -1), gauss, i, z, 1 - z), gauss, j, z, -1 - z);
    const Polynomial lower = times_lagrange(times_lagrange(weight, gauss, i, -1, z + 1), gauss, j, 1, z - 1);
    for (int k = 0; k <= TRANSLATION_TERMS; k++) {
      stays.of_power[k] += upper.of_power[k];
      leaves_over_b.of_power[k] += lower.of_power[k];
    }
  }
  long double quotient = 0; /* of stay by x + 1 = 4b; the remainder is the identity's entry */
  for (int k = TRANSLATION_TERMS - 1; k >= 0; k--) {
    quotient = stays.of_power[k + 1] - quotient;
    stay[k] = (double)(4 * quotient);
    leave[k] = (double)leaves_over_b.of_power[k];
  }
}

/* Undoing raises the roughest f by the part n (n + 1) b, for n nodes. While that is below a fifth, it gives
 * back less than was taken by a move five to nine times as long. Longer moves no longer smooth in proportion.
 */
Translation translation_create(const Gauss *gauss) {
  const int n = gauss->count;
  Translation translation = {.nodes = n, .longest_undoing = 0.2 / (n * (n + 1))};
  for (int i = 0; i < gauss->count; i++)
    for (int j = 0; j < gauss->count; j++)
      fill_entry(gauss, i, j, translation.stay[i][j], translation.leave[i][j]);
  return translation;
}
