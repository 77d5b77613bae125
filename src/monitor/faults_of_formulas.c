#include "monitor/faults_of_formulas.h"

#include <math.h>

#include "base/warning.h"
#include "monitor/wording.h"

/* The share of a species that may lie outside its velocity box: as much as a run may lose in silence. A
 * Maxwellian has that beyond 3.3 thermal speeds. */
static const double most_outside = 1e-3;
/* Of the peak of f0. A perturbation like (1 + 0.2 v) makes the far tail negative by less, and does no harm.
 */
static const double most_negative = 1e-6;
/* Of a formula's variation: a sine on 4 cells of degree 1 is off by 9%. */
static const double most_misfit = 0.1;
/* Of a formula's range along the axis: a sine in a box that is 0.3% too long. */
static const double most_seam_jump = 0.01;

static const char *name_of(const FormulaSurvey *survey, int a) {
  return coordinate_name(survey->axis[a].coordinate);
}

static Wording formula_of(const Function *function, const Species *species) {
  Wording wording = {""};
  wording_add(&wording, "", "%s%s", function->origin, species ? wording_of_species(species).text : "");
  return wording;
}

/* Only a formula without variables, such as 0, or one that fills a reservoir, is taken to mean an empty
 * start. */
static bool warn_if_empty(const Plasma *plasma, int s, const FormulaSurvey *survey) {
  const Species *species = &plasma->problem->species[s];
  bool all_outside = false;
  for (int a = 0; a < survey->axes; a++) all_outside |= survey->along[a].outside > 0.999;
  bool zero = survey->peak == 0 && plasma->ledger[s].start_norm == 0 && species->start.arguments != 0;
  if (plasma->applied->sources.species[s].reservoir.peak > 0) zero = false;
  if (!zero && !all_outside) return false;

  double place = 0;
  int a = formula_find_outside(survey, &species->start, &place);
  Wording why = {""};
  if (a >= 0) {
    wording_add(&why, "", "along %s it peaks near %.3g, and the box is from %g to %g; move",
                name_of(survey, a), place, survey->axis[a].lower, survey->axis[a].upper);
  } else {
    wording_add(&why, "", "it is zero wherever it was sampled along");
    for (int b = 0; b < survey->axes; b++) wording_add(&why, b ? ", " : " ", "%s", name_of(survey, b));
    wording_add(&why, "; ", "if it is narrower than a cell, shrink, and otherwise move");
  }
  status_warn(
      plasma->space->team,
      "the box holds none of %s, so there are no particles to speak of: %s the box with -lower and -upper",
      formula_of(&species->start, species).text, why.text);
  return true;
}

static bool warn_if_cut(const Team *team, const Function *function, const Species *species,
                        const FormulaSurvey *survey) {
  Wording cuts = {""};
  for (int a = 0; a < survey->axes; a++)
    if (survey->along[a].outside > most_outside)
      wording_add(&cuts, ", and ",
                  "along %s, about %.2g%% of it lies outside, and the ends are at %.3g%% of its peak",
                  name_of(survey, a), 100 * survey->along[a].outside, 100 * survey->along[a].at_ends);
  if (!*cuts.text) return false;
  status_warn(team, "the velocity box cuts %s: %s; widen the box with -lower and -upper",
              formula_of(function, species).text, cuts.text);
  return true;
}

static bool warn_if_negative(const Team *team, const Species *species, const FormulaSurvey *survey) {
  if (survey->lowest >= -most_negative * survey->peak) return false;
  Wording place = wording_of_place(survey->lowest_at, species->start.arguments);
  status_warn(team,
              "%s is negative: %.3g %s%s, where its largest magnitude is %.3g; correct its sign, or "
              "make its perturbation smaller",
              formula_of(&species->start, species).text, survey->lowest, *place.text ? "at " : "everywhere",
              place.text, survey->peak);
  return true;
}

static bool is_clearly_wrong(SampledRatio error) {
  return fabs(error.value) > MOST_MOMENT_ERROR + error.uncertainty;
}

static double moment_error(const AxisSurvey *along) {
  return fmax(fabs(along->density_error.value), fabs(along->energy_error.value));
}

/* A bit for each axis that has at least half the error of the worst; none if density and energy are right. */
static unsigned axes_that_spoil_moments(const FormulaSurvey *survey) {
  if (!is_clearly_wrong(survey->density_error) && !is_clearly_wrong(survey->energy_error)) return 0;
  double worst = 0;
  unsigned axes = 0;
  for (int a = 0; a < survey->axes; a++) worst = fmax(worst, moment_error(&survey->along[a]));
  for (int a = 0; a < survey->axes; a++)
    if (moment_error(&survey->along[a]) >= worst / 2) axes |= 1U << a;
  return axes;
}

/* Returns whether the grid fails the formula. All formulas share the grid of space, so each of its axes is
 * blamed once: `blamed` has a bit for those that have been. `species` is NULL for a field. */
static bool warn_if_unresolved(const Team *team, const Function *function, const Species *species,
                               const FormulaSurvey *survey, unsigned *blamed) {
  const unsigned spoiling = species ? axes_that_spoil_moments(survey) : 0;
  bool unresolved = false;
  Wording formula = formula_of(function, species), faults = {""}, cells = {""};
  for (int a = 0; a < survey->axes; a++) {
    bool misfits = survey->along[a].misfit > most_misfit;
    if (!misfits && !(spoiling & 1U << a)) continue;
    unresolved = true;
    if (*blamed & 1U << a) continue;
    if (!axis_is_velocity(&survey->axis[a])) *blamed |= 1U << a;
    wording_add(&cells, " and ", "%d -cells on %s", survey->axis[a].cells, name_of(survey, a));
    if (misfits)
      wording_add(&faults, ", and ", "between the nodes along %s, %s is off by %.0f%%", name_of(survey, a),
                  *faults.text ? "it" : formula.text, 100 * fmin(survey->along[a].misfit, 1));
  }
  if (spoiling)
    wording_add(&faults, "; ",
                "%s gets a density that is off by %+.1f%%, and a kinetic energy off by %+.1f%%",
                *faults.text ? "it" : formula.text, 100 * survey->density_error.value,
                100 * survey->energy_error.value);
  if (*cells.text)
    status_warn(team,
                "the %s is not resolved by the grid: %s; use more than %s, a smaller box or a higher -degree",
                species && function == &species->source ? "source" : "start", faults.text, cells.text);
  return unresolved;
}

/* A box of the wrong length is one fault, however many formulas jump at its seam. */
typedef struct {
  Wording formulas[3]; /* by space axis */
  double largest[3];
  bool occupied[3]; /* there are particles at the seam */
} Seams;

static void note_seam(Seams *seams, int a, const Wording *formula, const FormulaSurvey *survey) {
  if (survey->along[a].seam_jump <= most_seam_jump) return;
  wording_add(&seams->formulas[a], " and in ", "%s", formula->text);
  seams->largest[a] = fmax(seams->largest[a], survey->along[a].seam_jump);
}

static bool warn_of_seams(const Mesh *space, const Seams *seams) {
  bool warned = false;
  for (int a = 0; a < space->dimensions; a++) {
    if (seams->largest[a] == 0) continue;
    const Axis *axis = &space->axis[a];
    status_warn(space->team,
                "the start jumps at the periodic seam of %s, where %g joins %g, by %.0f%% of its range: in "
                "%s; set -lower and "
                "-upper to whole wavelengths, or make the formula periodic",
                coordinate_name(axis->coordinate), axis->upper, axis->lower, 100 * seams->largest[a],
                seams->formulas[a].text);
    warned = true;
  }
  return warned;
}

/* What the checks of the formulas add up. */
typedef struct {
  FormulaFaults faults;
  Seams seams;
  unsigned blamed_axes;
} FormulaCheck;

static void check_species(const Plasma *plasma, int s, const FormulaSurvey *survey, FormulaCheck *faults) {
  const Team *team = plasma->space->team;
  const Species *species = &plasma->problem->species[s];
  if (warn_if_empty(plasma, s, survey)) {
    faults->faults.empty = true;
    return;
  }
  if (survey->peak == 0) return;
  Wording formula = formula_of(&species->start, species);
  faults->faults.cut |= warn_if_cut(team, &species->start, species, survey);
  faults->faults.negative |= warn_if_negative(team, species, survey);
  faults->faults.unresolved |=
      warn_if_unresolved(team, &species->start, species, survey, &faults->blamed_axes);
  for (int a = 0; a < plasma->space->dimensions; a++) {
    note_seam(&faults->seams, a, &formula, survey);
    bool uniform = !(species->start.arguments & 1U << survey->axis[a].coordinate);
    faults->seams.occupied[a] |= uniform || survey->along[a].at_ends > most_outside;
  }
}

static void check_source(const Plasma *plasma, const Species *species, FormulaCheck *faults) {
  if (!species->source.evaluate) return;
  const Team *team = plasma->space->team;
  FormulaSurvey survey = formula_survey(plasma->problem, plasma->space, &species->source, species);
  if (survey.peak == 0) return;
  faults->faults.cut |= warn_if_cut(team, &species->source, species, &survey);
  faults->faults.unresolved |=
      warn_if_unresolved(team, &species->source, species, &survey, &faults->blamed_axes);
}

/* An applied field acts on particles only, so it may jump where there are none, as that of a trap does. */
static void check_field(const Plasma *plasma, const Function *field, bool applied, FormulaCheck *faults) {
  if (!field->evaluate || !(field->arguments & ~(1U << AT_TIME))) return;
  FormulaSurvey survey = formula_survey(plasma->problem, plasma->space, field, NULL);
  Wording formula = formula_of(field, NULL);
  if (!applied)
    faults->faults.unresolved |=
        warn_if_unresolved(plasma->space->team, field, NULL, &survey, &faults->blamed_axes);
  for (int a = 0; a < survey.axes; a++)
    if (!applied || faults->seams.occupied[a]) note_seam(&faults->seams, a, &formula, &survey);
}

FormulaFaults faults_of_formulas(const Plasma *plasma, FormulaSurvey surveys[MAX_SPECIES]) {
  const Problem *problem = plasma->problem;
  FormulaCheck faults = {0};
  for (int s = 0; s < problem->species_count; s++) {
    surveys[s] = (FormulaSurvey){0};
    if (!problem->start_from) {
      surveys[s] = formula_survey(problem, plasma->space, &problem->species[s].start, &problem->species[s]);
      check_species(plasma, s, &surveys[s], &faults);
    }
    check_source(plasma, &problem->species[s], &faults);
    if (!problem->start_from) check_field(plasma, &problem->species[s].density, false, &faults);
    for (int c = 0; c < 3; c++) check_field(plasma, &problem->species[s].acceleration[c], true, &faults);
  }
  for (int c = 0; c < 3; c++) {
    check_field(plasma, &problem->e_start[c], false, &faults);
    check_field(plasma, &problem->b_start[c], false, &faults);
    check_field(plasma, &problem->e_external[c], true, &faults);
    check_field(plasma, &problem->b_external[c], true, &faults);
  }
  check_field(plasma, &problem->background_charge, false, &faults);
  faults.faults.seam = warn_of_seams(plasma->space, &faults.seams);
  return faults.faults;
}
