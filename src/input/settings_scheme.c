#include "input/settings_scheme.h"

#include <stdlib.h>
#include <string.h>

#include "base/warning.h"

/* For any species. The list ends with NULL. */
static bool names_any(const Input *input, const char *const *options) {
  for (const DeckEntry *entry = input->deck.entry; entry < input->deck.entry + input->deck.count; entry++)
    for (const char *const *option = options; *option; option++)
      if (!strcmp(entry->option->name, *option)) return true;
  return false;
}

bool settings_tunes_train(const Input *input) {
  return names_any(input, (const char *[]){"tt_tol", "tt_moments", "tt_max_rank", "tt_order", "tt_layout",
                                           "tt_method", NULL});
}

bool settings_are_plain(const Input *input) {
  return !settings_tunes_train(input) &&
         !names_any(input, (const char *[]){"solver", "dt", "cfl", "integrator", "flux", "reverse", NULL});
}

static SchemeOrigin origin_of(Input *input, const Problem *problem, const char *name) {
  if (problem->plain || input_is(input, name, "auto")) return CHOSEN;
  return input_given(input, name) ? NAMED : BY_DEFAULT;
}

Status settings_read_integrator(Input *input, Problem *problem) {
  int integrator = 0;
  TRY(input_choice(input, "integrator", &integrator));
  problem->integrator_origin = origin_of(input, problem, "integrator");
  problem->integrator =
      problem->integrator_origin == CHOSEN ? problem_staged_integrator(problem) : (IntegratorKind)integrator;
  return STATUS_OK;
}

Status settings_read_flux(Input *input, Problem *problem) {
  int flux = 0;
  TRY(input_choice(input, "flux", &flux));
  problem->flux_origin = origin_of(input, problem, "flux");
  problem->flux = problem->flux_origin == NAMED    ? (Flux)flux
                  : problem->flux_origin == CHOSEN ? problem_train_flux(problem)
                                                   : problem_default_flux(problem);
  input_record_choice(input, "flux", (int)problem->flux);
  if (problem->flux == FLUX_UPWIND && problem_default_flux(problem) != FLUX_UPWIND)
    return input_refuse(input, "flux",
                        "with -relativistic and several velocity axes there is no upwind flux: give -flux "
                        "split or -flux lax");
  return STATUS_OK;
}

/* A restart may take a split step from its checkpoint, so the accuracy is needed whatever the integrator. */
Status settings_read_split(Input *input, Problem *problem) {
  problem->step_accuracy = strtod(option_find("step_accuracy")->fallback, NULL);
  if (problem_splits(problem) || problem_may_split(problem) || input_given(input, "step_accuracy"))
    TRY(input_positive(input, "step_accuracy", &problem->step_accuracy));
  if (problem->step_accuracy < 1e-12 || problem->step_accuracy > 0.5)
    return input_refuse(input, "step_accuracy", "give a relative error from 1e-12 to 0.5, such as 3e-3");
  if (!problem_splits(problem)) return STATUS_OK;
  if (problem->solver == SOLVER_TRAIN || problem->solver == SOLVER_BOTH)
    return input_refuse(input, "integrator",
                        "it is a method of the full grid, since its moves would raise a train's ranks, but "
                        "%s: give -solver full, or -integrator rk3",
                        input_given(input, "solver") ? "this -solver has a train"
                                                     : "the -tt_ options choose -solver tt");
  problem->auto_is_full = problem->solver == SOLVER_AUTO;
  problem->solver = SOLVER_FULL;
  return STATUS_OK;
}

void settings_warn_of_split(const Team *team, Input *input, const Problem *problem) {
  Deck *deck = &input->deck;
  const DeckEntry *accuracy = deck_find(deck, "step_accuracy"), *flux = deck_find(deck, "flux");
  const bool changed = accuracy && problem->step_accuracy != strtod(accuracy->option->fallback, NULL);
  if (changed && problem->dt > 0 && problem_splits(problem))
    status_warn(team, "%s has no effect beside a fixed -dt: for the automatic step, give -dt auto",
                deck_describe(deck, accuracy));
  else if (changed && !problem_is_paced(problem))
    status_warn(team, "%s has no effect without -integrator split or split2", deck_describe(deck, accuracy));
  if (problem->flux_origin == NAMED && problem_splits(problem) &&
      problem->flux > problem_default_flux(problem))
    status_warn(team, "%s has no effect in a split step, which moves f without fluxes",
                deck_describe(deck, flux));
}
