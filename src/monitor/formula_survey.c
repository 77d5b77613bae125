/* Most of phase space is empty, so lines at random would miss a beam. A few lines first climb to the
 * formula's peaks, and their profiles give each axis b a probability density p_b. A line along axis a then
 * passes through a point drawn from these, and has the weight 1 / (the product of p_b over b != a): the
 * weighted sum of integrals along such lines is in proportion to the integral over the box. For a product of
 * functions of one axis each, a single line gives the exact ratio of two such integrals.
 *
 * The point is moved to the grid's nodes on the axes before a. With Q for the Gauss rule and I for the exact
 * integral, the axes' errors then make up the whole: Q Q / I I = (Q I / I I) (Q Q / Q I), and so on. */
#include "monitor/formula_survey.h"

#include <math.h>
#include <string.h>

#include "base/partition.h"
#include "base/random.h"
#include "monitor/line_scan.h"

/* Sums over lines, for the ratio of sum(top) to sum(bottom) and for its variance. */
typedef struct {
  double top, bottom, top_top, top_bottom, bottom_bottom;
} RatioSums;

enum { DENSITY_ERROR, ENERGY_ERROR, DENSITY_GAP, FLOW_GAP, OUTSIDE, AT_ENDS, MISFIT, SEAM_JUMP, RATIOS };

typedef struct {
  const Mesh *space;
  const Function *function;
  double t_end;
  FormulaSurvey *survey;
  double chance[MAX_AXES][PROFILE_BINS]; /* that a line passes through each bin of each axis */
  RatioSums sums[MAX_AXES][RATIOS];      /* over this process's lines */
} Surveyor;

/* Along a velocity axis that it does not name, a formula fills the box to its ends. */
static bool is_scanned(const Surveyor *self, int a) {
  const Axis *axis = &self->survey->axis[a];
  return axis_is_velocity(axis) || self->function->arguments & 1U << axis->coordinate;
}

static void scan_along(Surveyor *self, int a, const double at[COORDINATE_COUNT], LineScan *scan) {
  FormulaSurvey *survey = self->survey;
  line_scan(self->function, &survey->axis[a], &self->space->gauss, at, scan);
  survey->peak = fmax(survey->peak, scan->peak);
  if (scan->lowest >= survey->lowest) return;
  survey->lowest = scan->lowest;
  memcpy(survey->lowest_at, at, sizeof survey->lowest_at);
  survey->lowest_at[survey->axis[a].coordinate] = scan->lowest_at;
}

/* Point 0 is the middle of the box, and point 1 is as near as may be to the origin: starts often peak there.
 */
static void starting_point(const FormulaSurvey *survey, int number, double at[COORDINATE_COUNT]) {
  for (int a = 0; a < survey->axes; a++) {
    const Axis *axis = &survey->axis[a];
    double share = number > 1 ? random_uniform(number, a) : 0.5;
    if (number == 1 && axis->lower < 0 && axis->upper > 0) share = -axis->lower / axis_length(axis);
    at[axis->coordinate] = axis->lower + share * axis_length(axis);
  }
}

/* Twice through the axes, each time on to the peak of the line. */
static void climb(Surveyor *self, int number) {
  const FormulaSurvey *survey = self->survey;
  double at[COORDINATE_COUNT] = {[AT_TIME] = self->t_end * random_uniform(number, MAX_AXES)};
  starting_point(survey, number, at);
  for (int line = 0; line < 2 * survey->axes; line++) {
    int a = survey->axes - 1 - (line + number) % survey->axes;
    if (!is_scanned(self, a)) continue;
    LineScan scan;
    scan_along(self, a, at, &scan);
    at[survey->axis[a].coordinate] = scan.peak_at;
    for (int bin = 0; bin < PROFILE_BINS; bin++) self->chance[a][bin] += scan.profile[bin];
  }
}

/* An eighth of the chance is spread evenly, for whatever the climbs have missed. */
static void find_chances(Surveyor *self) {
  enum { CLIMBS = 6 };
  const Team *team = self->space->team;
  for (int number = team->rank; number < CLIMBS; number += team->size) climb(self, number);
  team_sum(team, (double *)self->chance, (size_t)self->survey->axes * PROFILE_BINS);
  for (int a = 0; a < self->survey->axes; a++) {
    double *chance = self->chance[a], sum = 0;
    for (int bin = 0; bin < PROFILE_BINS; bin++) sum += chance[bin];
    for (int bin = 0; bin < PROFILE_BINS; bin++)
      chance[bin] = sum > 0 ? (7 * chance[bin] / sum + 1.0 / PROFILE_BINS) / 8 : 1.0 / PROFILE_BINS;
  }
}

/* A cell is cut into parts as long as its nodes' weights, and each part goes to its node. */
static double node_for(const Axis *axis, const Gauss *gauss, double z) {
  double cells = (z - axis->lower) / axis_width(axis);
  int cell = min_int((int)cells, axis->cells - 1), node = 0;
  double left = 2 * (cells - cell);
  while (node < gauss->count - 1 && left >= gauss->weight[node]) left -= gauss->weight[node++];
  return axis_node(axis, gauss, cell, node);
}

/* Sets the point of a line along axis a, and returns its weight. The multiples of irrational numbers cover
 * the other axes more evenly than random numbers would. */
static double draw_point(const Surveyor *self, int a, int line, double at[COORDINATE_COUNT]) {
  static const double primes[MAX_AXES] = {2, 3, 5, 7, 11, 13};
  double weight = 1;
  for (int b = 0; b < self->survey->axes; b++) {
    if (b == a) continue;
    const Axis *axis = &self->survey->axis[b];
    const double *chance = self->chance[b];
    double left = fmod(random_uniform(a, b) + line * sqrt(primes[b - (b > a)]), 1);
    int bin = 0;
    while (bin < PROFILE_BINS - 1 && left >= chance[bin]) left -= chance[bin++];
    double z = axis->lower + (bin + left / chance[bin]) / PROFILE_BINS * axis_length(axis);
    at[axis->coordinate] = b < a ? node_for(axis, &self->space->gauss, z) : z;
    weight /= chance[bin] * PROFILE_BINS;
  }
  at[AT_TIME] = self->t_end * fmod(line * sqrt(primes[MAX_AXES - 1]), 1);
  return weight;
}

static void add_line(Surveyor *self, int a, int line) {
  double at[COORDINATE_COUNT] = {0}, weight = draw_point(self, a, line, at);
  LineScan scan;
  scan_along(self, a, at, &scan);
  double inside = scan.absolute.density, error = scan.grid.density - scan.exact.density;
  /* The misfit and the jump are relative to the variation, so that a faint ripple counts. The share of f
   * itself that is added keeps a variation of round-off from counting. */
  const double parts[RATIOS][2] = {
      [DENSITY_ERROR] = {error, inside},
      [ENERGY_ERROR] = {scan.grid.square - scan.exact.square, scan.absolute.square},
      [DENSITY_GAP] = {error - scan.outside.density, inside},
      [FLOW_GAP] = {scan.grid.flow - scan.exact.flow - scan.outside.flow, inside},
      [OUTSIDE] = {scan.outside.density, inside + scan.outside.density},
      [AT_ENDS] = {scan.at_ends, fmax(scan.peak, scan.at_ends)},
      [MISFIT] = {scan.misfit, scan.variation + 1e-24 * scan.power},
      [SEAM_JUMP] = {scan.seam_jump, fmax(scan.highest - scan.lowest, scan.seam_jump) + 1e-12 * scan.peak}};
  for (int r = 0; r < RATIOS; r++) {
    RatioSums *sums = &self->sums[a][r];
    double top = weight * parts[r][0], bottom = weight * parts[r][1];
    sums->top += top;
    sums->bottom += bottom;
    sums->top_top += top * top;
    sums->top_bottom += top * bottom;
    sums->bottom_bottom += bottom * bottom;
  }
}

/* r = sum(top) / sum(bottom), whose scatter is the root of sum((top - r bottom)^2). */
static SampledRatio ratio_of(RatioSums sums) {
  if (!(sums.bottom > 0)) return (SampledRatio){0};
  double r = sums.top / sums.bottom;
  double scatter = sqrt(fmax(0, sums.top_top - 2 * r * sums.top_bottom + r * r * sums.bottom_bottom));
  return (SampledRatio){r, scatter / sums.bottom, scatter > 0 ? scatter / sqrt(sums.bottom_bottom) : 0};
}

/* The relative errors of the axes' rules multiply. */
static void compound(SampledRatio *all, SampledRatio one) {
  all->value += one.value + all->value * one.value;
  all->uncertainty = hypot(all->uncertainty, one.uncertainty);
}

static void sum_up(const Surveyor *self) {
  FormulaSurvey *survey = self->survey;
  RatioSums sums[MAX_AXES][RATIOS];
  memcpy(sums, self->sums, sizeof sums);
  team_sum(self->space->team, (double *)sums, sizeof sums / sizeof(double));
  survey->density_error = survey->energy_error = (SampledRatio){0};
  for (int a = 0; a < survey->axes; a++) {
    survey->along[a] = (AxisSurvey){.density_error = ratio_of(sums[a][DENSITY_ERROR]),
                                    .energy_error = ratio_of(sums[a][ENERGY_ERROR]),
                                    .density_gap = ratio_of(sums[a][DENSITY_GAP]),
                                    .flow_gap = ratio_of(sums[a][FLOW_GAP]),
                                    .outside = ratio_of(sums[a][OUTSIDE]).value,
                                    .at_ends = ratio_of(sums[a][AT_ENDS]).value,
                                    .misfit = sqrt(ratio_of(sums[a][MISFIT]).value),
                                    .seam_jump = ratio_of(sums[a][SEAM_JUMP]).value};
    compound(&survey->density_error, survey->along[a].density_error);
    compound(&survey->energy_error, survey->along[a].energy_error);
  }
}

/* Too near the limit to tell; or above it, and too rough a figure to print. */
static bool is_undecided(SampledRatio error) {
  double size = fabs(error.value);
  return fabs(size - MOST_MOMENT_ERROR) < 4 * error.uncertainty ||
         (size > MOST_MOMENT_ERROR && error.uncertainty > size / 20);
}

static void share_extremes(const Team *team, FormulaSurvey *survey) {
  team_max(team, &survey->peak, 1);
  double depth = -survey->lowest;
  team_broadcast(team, team_argmax(team, &depth), survey->lowest_at, sizeof survey->lowest_at);
  survey->lowest = -depth;
}

FormulaSurvey formula_survey(const Problem *problem, const Mesh *space, const Function *function,
                             const Species *species) {
  enum { LINES_FOR_EACH_OTHER_AXIS = 16, MOST_SAMPLES = 1 << 22 }; /* the most take under a second */
  const Team *team = space->team;
  FormulaSurvey survey = {0};
  survey.axes = problem_axes(problem, species, survey.axis);
  if (!function->evaluate) return survey;

  Surveyor self = {.space = space, .function = function, .t_end = problem->t_end, .survey = &survey};
  find_chances(&self);
  double samples = 0; /* on one line along each axis */
  for (int a = 0; a < survey.axes; a++) samples += line_samples(&survey.axis[a], &space->gauss);
  int others = survey.axes - 1 + (function->arguments & 1U << AT_TIME ? 1 : 0);

  for (int done = 0, lines = max_int(1, LINES_FOR_EACH_OTHER_AXIS * others);; done = lines, lines *= 2) {
    for (int line = done + team->rank; line < lines; line += team->size)
      for (int a = 0; a < survey.axes; a++)
        if (is_scanned(&self, a)) add_line(&self, a, line);
    sum_up(&self);
    bool undecided = is_undecided(survey.density_error) || is_undecided(survey.energy_error);
    double go_on = species && undecided && 2 * lines * samples <= MOST_SAMPLES;
    team_max(team, &go_on, 1);
    if (go_on == 0) break;
  }
  share_extremes(team, &survey);
  return survey;
}

int formula_find_outside(const FormulaSurvey *survey, const Function *function, double *place) {
  enum { POINTS = 4 };
  int found = -1;
  double highest = 0;
  for (int number = 0; number < POINTS; number++) {
    double at[COORDINATE_COUNT] = {0};
    starting_point(survey, number, at);
    double inside = fabs(function->evaluate(function->context, at)); /* of a spike between the samples */
    for (int a = 0; a < survey->axes; a++) {
      double where = 0, peak = line_far_peak(function, &survey->axis[a], at, &where);
      if (peak <= highest || peak <= 2 * inside) continue;
      highest = peak;
      found = a;
      *place = where;
    }
  }
  return found;
}
