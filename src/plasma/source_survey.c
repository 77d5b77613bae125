#include "plasma/source_survey.h"

#include <math.h>
#include <string.h>

#include "base/random.h"
#include "dg/peak.h"
#include "plasma/curve.h"

bool species_gains_particles(const Species *species) {
  return species->source.evaluate || species_has_reservoir(species);
}

bool problem_gains_particles(const Problem *problem) {
  for (int s = 0; s < problem->species_count; s++)
    if (species_gains_particles(&problem->species[s])) return true;
  return false;
}

/* ---- The search for a formula's peak */

/* The nodes of a species' grid at even times of the run, of which only some coordinates are free. */
typedef struct {
  const Problem *problem;
  const Function *function;
  Gauss gauss;
  int axes;
  Axis axis[COORDINATE_COUNT];
  double fixed[COORDINATE_COUNT];
} PeakSearch;

enum { TIME_INTERVALS = 256 };

static PeakSearch search_over(const Problem *problem, const Species *species, const Function *function,
                              unsigned free_coordinates) {
  PeakSearch search = {.problem = problem, .function = function, .gauss = gauss_rule(problem->degree)};
  for (int a = 0; a < problem->space_axes + species->velocity_axes; a++) {
    Axis axis = a < problem->space_axes ? problem->space[a] : species->velocity[a - problem->space_axes];
    if (free_coordinates & 1U << axis.coordinate) search.axis[search.axes++] = axis;
  }
  if (free_coordinates & 1U << AT_TIME) search.axis[search.axes++] = (Axis){.coordinate = AT_TIME};
  return search;
}

static int points_on(const Axis *axis, const Gauss *gauss) {
  return axis->coordinate == AT_TIME ? TIME_INTERVALS + 1 : axis->cells * gauss->count;
}

static void move_to(const PeakSearch *search, const Axis *axis, int point, double at[COORDINATE_COUNT]) {
  const int n = search->gauss.count;
  at[axis->coordinate] = axis->coordinate == AT_TIME ? search->problem->t_end * point / TIME_INTERVALS
                                                     : axis_node(axis, &search->gauss, point / n, point % n);
}

/* Moves `best` to `at` if the formula is larger there. */
static Status try_point(const PeakSearch *search, const double at[COORDINATE_COUNT], double *peak,
                        double best[COORDINATE_COUNT]) {
  double value = 0;
  TRY(function_sample(search->function, at, &value));
  if (fabs(value) <= *peak) return STATUS_OK;
  *peak = fabs(value);
  memcpy(best, at, COORDINATE_COUNT * sizeof *at);
  return STATUS_OK;
}

/* From the best of a few random nodes, along each axis in turn to the peak of that line. */
static Status climb(const PeakSearch *search, int number, double *highest, double best[COORDINATE_COUNT]) {
  enum { DRAWS = 32, MOST_ON_A_LINE = 2048 };
  double peak = -1, at[COORDINATE_COUNT];
  memcpy(at, search->fixed, sizeof at);
  for (int draw = 0; draw < DRAWS; draw++) {
    for (int a = 0; a < search->axes; a++) {
      double share = random_uniform(number * DRAWS + draw, a);
      move_to(search, &search->axis[a], (int)(share * points_on(&search->axis[a], &search->gauss)), at);
    }
    TRY(try_point(search, at, &peak, best));
  }
  for (int line = 0; line < search->axes; line++) {
    const Axis *axis = &search->axis[(line + number) % search->axes];
    const int points = points_on(axis, &search->gauss), stride = 1 + points / MOST_ON_A_LINE;
    memcpy(at, best, sizeof at);
    for (int point = number % stride; point < points; point += stride) {
      move_to(search, axis, point, at);
      TRY(try_point(search, at, &peak, best));
    }
  }
  *highest = fmax(*highest, peak);
  return STATUS_OK;
}

static Peak source_peak(const Problem *problem, const Species *species, int part) {
  Axis axes[MAX_AXES];
  const Gauss gauss = gauss_rule(problem->degree);
  return function_peak(&species->source, part, axes, problem_axes(problem, species, axes), &gauss,
                       (Bounds){0, problem->t_end});
}

/* So many climbs, and as many of the peaks of the formula's parts, with the coordinates that are not free as
 * the search has them. */
static Status add_probes(const PeakSearch *search, int climbs, Probes *probes) {
  const Function *function = search->function;
  for (int number = 0; number < climbs; number++)
    TRY(climb(search, number, &probes->peak, probes->at[probes->count++]));
  const int axes = search->axes - (search->axes > 0 && search->axis[search->axes - 1].coordinate == AT_TIME);
  for (int part = 0; part < function->parts && part < climbs; part++) {
    const Peak peak = function_peak(function, part, search->axis, axes, &search->gauss,
                                    (Bounds){0, search->problem->t_end});
    if (peak.size == 0) continue;
    double *at = memcpy(probes->at[probes->count++], search->fixed, sizeof search->fixed);
    for (int a = 0; a < search->axes; a++)
      at[search->axis[a].coordinate] = peak.at[search->axis[a].coordinate];
    TRY(try_point(search, at, &probes->peak, (double[COORDINATE_COUNT]){0}));
  }
  return STATUS_OK;
}

static Status survey_species(const Problem *problem, const Species *species, SpeciesSources *survey) {
  PeakSearch search = search_over(problem, species, &species->source, species->source.arguments);
  if (species->source.evaluate) TRY(add_probes(&search, SOURCE_PROBES, &survey->source));
  int reservoirs = 0;
  for (int end = 0; end < 6; end++) reservoirs += species->space_end[end / 2][end % 2] == END_RESERVOIR;
  const Function *incoming = species_incoming(species);
  for (int a = 0; a < problem->space_axes; a++)
    for (Side side = BELOW; side <= ABOVE; side++) {
      if (species->space_end[a][side] != END_RESERVOIR) continue;
      const Axis *axis = &problem->space[a];
      search = search_over(problem, species, incoming, incoming->arguments & ~(1U << axis->coordinate));
      search.fixed[axis->coordinate] = side == BELOW ? axis->lower : axis->upper;
      TRY(add_probes(&search, SOURCE_PROBES / max_int(reservoirs, 1), &survey->reservoir));
    }
  return STATUS_OK;
}

/* ---- The charge of the sources */

typedef struct {
  double gross, local, net, square;
} ChargeSums;

static void add_charge_at(const Problem *problem, double at[COORDINATE_COUNT], ChargeSums *sums) {
  const Gauss gauss = gauss_rule(problem->degree);
  double charge = 0;
  for (const Species *s = problem->species; s < problem->species + problem->species_count; s++) {
    double part =
        s->source.evaluate && s->charge != 0 ? s->charge * species_density_of(s, &s->source, &gauss, at) : 0;
    charge += part;
    sums->gross += fabs(part);
  }
  sums->local += fabs(charge);
  sums->net += charge;
  sums->square += charge * charge;
}

/* At places and times that the multiples of irrational numbers spread evenly, as many as a second allows; and
 * at the sources' peaks, which those may all miss. */
SourceCharge source_charge(const Problem *problem) {
  static const double primes[4] = {2, 3, 5, 7}, most_samples = 4e6, most_places = 512;
  double samples = 0;
  for (const Species *s = problem->species; s < problem->species + problem->species_count; s++)
    if (s->source.evaluate && s->charge != 0) samples += species_velocity_points(s, problem->degree);
  const int places = samples > 0 ? (int)fmin(most_places, most_samples / samples) : 0;

  ChargeSums spread = {0};
  for (int place = 1; place <= places; place++) {
    double at[COORDINATE_COUNT] = {[AT_TIME] = problem->t_end * fmod(place * sqrt(primes[3]), 1)};
    for (int a = 0; a < problem->space_axes; a++) {
      const Axis *axis = &problem->space[a];
      at[axis->coordinate] = axis->lower + axis_length(axis) * fmod(place * sqrt(primes[a]), 1);
    }
    add_charge_at(problem, at, &spread);
  }
  ChargeSums all = spread;
  int peaks_left = samples > 0 ? (int)fmin(most_places, 5 * most_samples / samples) : 0;
  for (const Species *s = problem->species; s < problem->species + problem->species_count; s++)
    for (int part = 0; s->charge != 0 && part < s->source.parts && peaks_left-- > 0; part++) {
      Peak peak = source_peak(problem, s, part);
      add_charge_at(problem, peak.at, &all);
    }
  if (!(all.gross > 0)) return (SourceCharge){0};
  bool significant =
      fabs(spread.net) > 2 * sqrt(spread.square); /* twice the scatter that random places would give */
  return (SourceCharge){all.local / all.gross, significant ? spread.net / spread.gross : 0};
}

static Status check_mirrors_keep_charge(const Problem *problem) {
  bool walls = false;
  for (int a = 0; a < problem->space_axes; a++) walls |= !axis_is_periodic(&problem->space[a]);
  if (!walls || ends_fix_potential(&problem->field_ends)) return STATUS_OK;
  double net = source_charge(problem).net;
  if (fabs(net) <= MOST_SOURCE_CHARGE) return STATUS_OK;
  return status_error(STATUS_REFUSED,
                      "with mirrors all round, Gauss's law needs a neutral plasma, but it becomes charged by "
                      "-source, of whose charge %.0f%% is not cancelled: make one of the -field_ends a "
                      "conductor, or add both signs of charge alike",
                      100 * fabs(net));
}

/* ---- The step */

/* At worst the sources and reservoirs fill the whole velocity box at their peak. They then build up a field
 * at most as fast as dE/dt = (the charge added in unit time and volume) (the longest side) + (the reservoirs'
 * current). The step must keep the flow that this E drives, h^2 (q/m) dE/dt, under a twentieth of a velocity
 * cell, which is stable at every degree; and h times the frequency of the added plasma under a quarter
 * radian. */
static double find_safe_step(const SourceSurvey *survey) {
  const Problem *problem = survey->problem;
  double side = 0, field_rate = 0, square_frequency = 0, square_frequency_rate = 0, response = 0;
  for (int a = 0; a < problem->space_axes; a++) side = fmax(side, axis_length(&problem->space[a]));
  for (int s = 0; s < problem->species_count; s++) {
    const Species *species = &problem->species[s];
    const double q = fabs(species->charge), q_over_m = q / species->mass;
    double volume = 1, fastest = 0;
    for (const Axis *v = species->velocity; v < species->velocity + species->velocity_axes; v++) {
      volume *= axis_length(v);
      fastest = fmax(fastest, fmax(fabs(v->lower), fabs(v->upper)));
      response = fmax(response, q_over_m / axis_width(v));
    }
    const double added = survey->species[s].source.peak * volume,
                 held = survey->species[s].reservoir.peak * volume;
    field_rate += q * (added * side + held * fastest);
    square_frequency += q * q_over_m * held;
    square_frequency_rate += q * q_over_m * added;
  }
  return fmin(sqrt(0.05 / (response * field_rate)),
              fmin(0.25 / sqrt(square_frequency), cbrt(0.25 * 0.25 / square_frequency_rate)));
}

Status source_survey(const Problem *problem, SourceSurvey *survey) {
  *survey = (SourceSurvey){.problem = problem, .safe_step = INFINITY};
  if (!problem_gains_particles(problem)) return STATUS_OK;
  for (int s = 0; s < problem->species_count; s++)
    TRY(survey_species(problem, &problem->species[s], &survey->species[s]));
  if (problem->fields == FIELDS_NONE) return STATUS_OK;
  survey->safe_step = find_safe_step(survey);
  return check_mirrors_keep_charge(problem);
}

/* Steps that grow by a quarter are at most a quarter of the time so far. So what the sources build up from
 * nothing changes little within one, and the present state is enough to judge it by. */
double sources_longest_step(const SourceSurvey *survey, double last) {
  return fmax(survey->safe_step, 1.25 * last);
}

static bool is_smooth(const Function *function, const Probes *probes, double time, double h) {
  Curve curve = {0};
  for (int probe = 0; function->arguments & 1U << AT_TIME && probe < probes->count; probe++) {
    double at[COORDINATE_COUNT], value[CURVE_SAMPLES];
    memcpy(at, probes->at[probe], sizeof at);
    for (int k = 0; k < CURVE_SAMPLES; k++) {
      at[AT_TIME] = time + CURVE_TIMES[k] * h;
      value[k] = function->evaluate(function->context, at);
    }
    curve_add(&curve, value);
  }
  return curve_is_straight(curve, 1e-7 * probes->peak);
}

bool sources_are_smooth(const SourceSurvey *survey, double time, double h) {
  for (int s = 0; s < survey->problem->species_count; s++) {
    const Species *species = &survey->problem->species[s];
    if (!is_smooth(&species->source, &survey->species[s].source, time, h) ||
        !is_smooth(&species->incoming, &survey->species[s].reservoir, time, h))
      return false;
  }
  return true;
}
