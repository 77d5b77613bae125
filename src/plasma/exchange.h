/* The momentum and the energy that two species pass to each other, at one point. With nu for the rate of a,
 * and T for the mass times the mean variance over the d velocity axes,
 *
 *     du_a/dt = -nu (u_a - u_b)
 *     dT_a/dt = 2 nu m_a / (m_a + m_b) (T_b - T_a + m_b |u_a - u_b|^2 / d)
 *
 * and likewise for b, whose rate is nu m_a n_a / (m_b n_b). */
#pragma once

typedef struct {
  double drift[3], temperature; /* per mass */
} Motion;

/* The changes are kept apart from what was there, since they may be far below its last digit. */
typedef struct {
  double mass, density;
  Motion before, change;
} Collider;

static inline Motion collider_motion(const Collider *collider) {
  Motion now = collider->before;
  for (int a = 0; a < 3; a++) now.drift[a] += collider->change.drift[a];
  now.temperature += collider->change.temperature;
  return now;
}

/* The second's rate over the first's. */
static inline double exchange_rate_ratio(const Collider *a, const Collider *b) {
  return a->mass * a->density / (b->mass * b->density);
}

/* Adds the exact solution over a time h to the changes, for nu h > 0. */
void exchange(Collider *a, Collider *b, double nu_h, int axes);
