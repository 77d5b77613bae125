/* Cross sampling. At each bond, write the tensor as a matrix A[(left indices), (right indices)], and choose r
 * of its entries as pivots, with rows I and columns J. Then
 *
 *     A ~ A[:, J] A[I, J]^-1 A[I, :]
 *
 * is exact on those rows and columns, and exact everywhere if A has rank r. Over all bonds this is the train
 *
 *     core k = A[I_(k-1), :, J_k] A[I_k, J_k]^-1          (r_(k-1) by n_k by r_k)
 *
 * which needs only the fibres through the pivots (skeleton.c). Each new pivot is an entry with a large error,
 * as in Gaussian elimination with rook pivoting, which keeps the inverse from magnifying errors.
 *
 * This is the outer loop: probe the train, and feed the worst entries back as seeds for pivots. */
#include "tt/cross.h"

#include <math.h>

#include "base/random.h"
#include "tt/probe.h"
#include "tt/skeleton.h"

/* Errors below this part of the largest entry are the round-off of the elimination: some twenty roundings. */
static const double ROUND_OFF = 4e-15;

/* A pivot must first be so many times the allowed RMS error, as the largest of many errors are about three
 * times their RMS. Interpolation can magnify a bond's error, so the bar drops while no pivot is found, down
 * to this part of where it began. */
static const double PEAK_TO_RMS = 3, LOWEST_BAR = 1e-3;

/* A tensor with no larger entry counts as zero, since the squares of its errors would underflow. The far tail
 * of a pulse in time passes through such sizes. */
static const double NEGLIGIBLE = 1e-130;

static bool is_met(CrossGoal goal, const Findings *findings) {
  return findings->largest <= NEGLIGIBLE || (goal.rms_error > 0 && findings->rms_error <= goal.rms_error) ||
         findings->suspect[0].error <= goal.relative_error * findings->largest;
}

static bool gives_up(const Sampler *sampler, CrossGoal goal) {
  return goal.gives_up && goal.gives_up(sampler->context);
}

/* An error of the train at an entry implies one at some bond, in the column of the entry's right part. */
static bool add_pivots(Skeleton *skeleton, CrossGoal goal, const Findings *findings, double bar) {
  double peak = goal.relative_error * findings->largest;
  double threshold = fmax(bar * fmax(PEAK_TO_RMS * goal.rms_error, peak), ROUND_OFF * findings->largest);
  Entry seeds[MAX_SUSPECTS];
  for (int s = 0; s < findings->suspects; s++) seeds[s] = findings->suspect[s].entry;
  sampler_locate(skeleton->sampler, seeds, findings->suspects);

  bool added = false;
  for (int s = 0; s < findings->suspects && findings->suspect[s].error > fmax(goal.rms_error, peak); s++)
    for (int bond = 0; bond < skeleton->fibres.order - 1; bond++)
      if ((!goal.max_rank || skeleton->pivots->count[bond] < goal.max_rank) &&
          !gives_up(skeleton->sampler, goal))
        added |= skeleton_improve(skeleton, bond, seeds[s], threshold);
  return added;
}

double tt_cross(const Sampler *sampler, CrossGoal goal, Pivots *pivots, Train *out) {
  Skeleton skeleton =
      skeleton_create(sampler, pivots, fmax(PEAK_TO_RMS * goal.rms_error, ROUND_OFF * NEGLIGIBLE));
  Findings findings = {0};
  double bar = 1;
  for (uint64_t round = 0; bar > LOWEST_BAR; round += 2) {
    skeleton_interpolate(&skeleton, out);
    findings = tt_probe(sampler, out, QUICK_PROBE, random_key(goal.key, round), &findings);
    if (is_met(goal, &findings) && goal.wide_probe > 0)
      findings = tt_probe(sampler, out, goal.wide_probe, random_key(goal.key, round + 1), &findings);
    if (is_met(goal, &findings)) tt_probe_entries(sampler, out, goal.hint, goal.hints, &findings);
    if (is_met(goal, &findings)) break;
    while (bar > LOWEST_BAR && !add_pivots(&skeleton, goal, &findings, bar)) bar /= 3;
  }
  skeleton_destroy(&skeleton);
  return findings.largest > NEGLIGIBLE ? findings.suspect[0].error / findings.largest : 0;
}
