#include "input/settings_collisions.h"

#include <string.h>
#include <strings.h>

#include "input/settings_species.h"

static Status refuse_if_negative(Input *input, const char *name, const Function *rate, const char *what) {
  if (!function_is_constant(rate)) return STATUS_OK; /* the start looks at every point */
  const double value = rate->evaluate(rate->context, (double[COORDINATE_COUNT]){0});
  return value < 0 ? input_refuse(input, name, "%s cannot be negative", what) : STATUS_OK;
}

/* In the rate of a pair, `own` is NULL. */
static Status read_rate(Input *input, const Problem *problem, const Species *own, const char *name,
                        Function *rate) {
  const Readable readable =
      settings_readable(input, problem, 1U << READ_DENSITY | 1U << READ_TEMPERATURE, own);
  TRY(input_reading_function(input, name, settings_space_coordinates(problem), readable, rate));
  for (const Reading *reading = rate->reading; reading < rate->reading + rate->readings; reading++)
    if (reading->kind == READ_TEMPERATURE && problem->species[reading->species].inverse_light_speed > 0)
      return input_refuse(
          input, name,
          "the species %s is relativistic, and has no temperature for it to read: remove one of them",
          problem->species[reading->species].name);
  return refuse_if_negative(input, name, rate, "a rate of collisions");
}

static Status read_one(Input *input, const Problem *problem, Species *species) {
  const char *name = settings_species_option(input, species, "collisions");
  const char *rate = settings_species_option(input, species, "collision_rate");
  int kind = COLLISIONS_NONE;
  TRY(input_choice(input, name, &kind));
  species->collisions = (CollisionKind)kind;
  if (kind == COLLISIONS_NONE) return STATUS_OK;
  if (species->inverse_light_speed > 0)
    return input_refuse(input, name, "these collisions are not relativistic: remove them, or -relativistic");
  if (!input_given(input, rate))
    return input_refuse(input, name, "the rate is missing: add -%s FORMULA", rate);

  return read_rate(input, problem, species, rate, &species->collision_rate);
}

static Status read_krook_rate(Input *input, const Problem *problem, Species *species) {
  const char *name = settings_species_option(input, species, "krook_rate");
  if (!input_given(input, name)) return STATUS_OK;
  TRY(input_function(input, name, settings_space_coordinates(problem) | 1U << AT_TIME, &species->krook_rate));
  TRY(refuse_if_negative(input, name, &species->krook_rate, "a rate"));
  input_drop_if_zero(&species->krook_rate);
  return STATUS_OK;
}

/* ---- Between species */

static const char *pair_option(Input *input, const Problem *problem, int a, int b) {
  return pool_print(&input->deck.pool, "%s_collision_rate_%s", problem->species[a].name,
                    problem->species[b].name);
}

static Status check_pair_names(Input *input, const Problem *problem, const DeckEntry *entry) {
  if (entry->option != option_find("A_collision_rate_B")) return STATUS_OK;
  for (int a = 0; a < problem->species_count; a++)
    for (int b = 0; b < problem->species_count; b++) {
      if (strcasecmp(entry->name, pair_option(input, problem, a, b)) != 0) continue;
      const char *name = problem->species[a].name;
      return a != b ? STATUS_OK
                    : deck_refuse(&input->deck, entry,
                                  "this is for two different species: within one, give -%s_collisions and "
                                  "-%s_collision_rate",
                                  name, name);
    }
  if (problem->species_count == 1)
    return deck_refuse(&input->deck, entry,
                       "this is for two species, and the run has one: name both in -species");
  return deck_refuse(&input->deck, entry,
                     "unknown option, as these are not two of -species %s: write a name such as -%s",
                     input_entry(input, "species")->value, pair_option(input, problem, 0, 1));
}

/* A later deck or the command line may give the pair's rate the other way round. */
static Status read_pair(Input *input, Problem *problem, int a, int b) {
  const char *name = pair_option(input, problem, a, b);
  const DeckEntry *entry = deck_find(&input->deck, name),
                  *reverse = deck_find(&input->deck, pair_option(input, problem, b, a));
  if (!entry || (reverse && reverse->source > entry->source)) return STATUS_OK;
  if (reverse && reverse->source == entry->source)
    return input_refuse(input, name,
                        "the pair has its rate already, from %s: keep one of them, and the other follows "
                        "from the balance of momentum",
                        deck_describe(&input->deck, reverse));
  CollidingPair pair = {.species = {a, b}};
  TRY(read_rate(input, problem, NULL, name, &pair.rate));
  input_drop_if_zero(&pair.rate);
  if (!pair.rate.evaluate) return STATUS_OK;
  if (problem->species[a].inverse_light_speed > 0 || problem->species[b].inverse_light_speed > 0)
    return input_refuse(input, name, "these collisions are not relativistic: remove them, or -relativistic");
  problem->pair[problem->pair_count++] = pair;
  problem->species[a].meets_others = problem->species[b].meets_others = true;
  return STATUS_OK;
}

static Status read_pairs(Input *input, Problem *problem) {
  for (int i = 0; i < input->deck.count; i++) TRY(check_pair_names(input, problem, &input->deck.entry[i]));
  for (int a = 0; a < problem->species_count; a++)
    for (int b = 0; b < problem->species_count; b++)
      if (a != b) TRY(read_pair(input, problem, a, b));
  return STATUS_OK;
}

/* Refuses a rate that holds only for species without an operator. */
static Status check_rate_is_used(Input *input, const Problem *problem, const Species *species) {
  const char *rate = settings_species_option(input, species, "collision_rate");
  if (!input_given(input, rate)) return STATUS_OK;
  for (const Species *s = problem->species; s < problem->species + problem->species_count; s++)
    if (s->collisions != COLLISIONS_NONE &&
        !strcasecmp(settings_species_option(input, s, "collision_rate"), rate))
      return STATUS_OK;
  const char *name = strcasecmp(rate, "collision_rate") == 0
                         ? settings_species_option(input, species, "collisions")
                         : pool_print(&input->deck.pool, "%s_collisions", species->name);
  return input_refuse(
      input, rate,
      "a rate needs an operator: give -%s dougherty or -%s bgk, or remove the rate. The rate 0 "
      "turns an operator off",
      name, name);
}

Status settings_read_collisions(Input *input, Problem *problem) {
  for (int s = 0; s < problem->species_count; s++) TRY(read_one(input, problem, &problem->species[s]));
  for (int s = 0; s < problem->species_count; s++)
    TRY(check_rate_is_used(input, problem, &problem->species[s]));
  for (int s = 0; s < problem->species_count; s++) TRY(read_krook_rate(input, problem, &problem->species[s]));
  return read_pairs(input, problem);
}
