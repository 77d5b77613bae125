#include "input/settings_start.h"

#include <string.h>
#include <strings.h>

#include "base/warning.h"
#include "input/scaled_start.h"
#include "input/settings_species.h"

bool settings_start_is_saved(Input *input) {
  return input_given(input, "start_from");
}

static bool is_overridden(Input *input, const DeckEntry *entry) {
  return settings_start_is_saved(input) && entry->source < input_entry(input, "start_from")->source;
}

bool settings_start_overrides_gauss_start(Input *input) {
  return input_given(input, "gauss_start") && is_overridden(input, input_entry(input, "gauss_start"));
}

static bool supplies_start(const Species *species) {
  return species_has_reservoir(species) && !species->incoming.evaluate;
}

static Status read_needed_start(Input *input, const Problem *problem, Species *species) {
  const char *name = settings_species_option(input, species, "f0");
  if (!input_given(input, name))
    return input_refuse(input, "start_from", "%s from -f0, and that is missing: add -%s%sf0 FORMULA",
                        supplies_start(species) ? "a reservoir takes what flows in"
                                                : "-krook_rate takes its shape",
                        species->name, *species->name ? "_" : "");
  return input_function(input, name, settings_all_coordinates(problem), &species->start);
}

static Status read_snapshot(Input *input, Problem *problem) {
  problem->start_from = input_entry(input, "start_from")->value;
  input_record(input, "start_from", problem->start_from);
  if (problem->reverse)
    return input_refuse(
        input, "reverse",
        "the test compares the end with the formula -f0, which -start_from replaces: give only one of them");
  for (Species *species = problem->species; species < problem->species + problem->species_count; species++) {
    species->start.origin = deck_describe(&input->deck, input_entry(input, "start_from"));
    if (supplies_start(species) || species->krook_rate.evaluate)
      TRY(read_needed_start(input, problem, species));
  }
  return STATUS_OK;
}

static Status read_density(Input *input, const Problem *problem, Species *species) {
  const char *name = settings_species_option(input, species, "density");
  if (!input_given(input, name) || (problem->start_from && !supplies_start(species))) return STATUS_OK;
  TRY(input_function(input, name, settings_space_coordinates(problem), &species->density));
  if (supplies_start(species))
    species->incoming = scaled_start_create(&input->deck.pool, species, problem->degree);
  return STATUS_OK;
}

Status settings_read_start(Input *input, Problem *problem) {
  if (settings_start_is_saved(input)) TRY(read_snapshot(input, problem));
  for (int s = 0; s < problem->species_count; s++) TRY(read_density(input, problem, &problem->species[s]));
  return STATUS_OK;
}

static bool has_no_effect(Input *input, const Problem *problem, const DeckEntry *entry) {
  const char *option = entry->option->name;
  if (strlen(option) == 3 && strchr("EB", option[0]) && option[2] == '0')
    return strcmp(entry->value, "0") != 0;
  const bool is_start = !strcmp(option, "f0");
  if (!is_start && strcmp(option, "density") != 0) return false;
  for (const Species *species = problem->species; species < problem->species + problem->species_count;
       species++)
    if ((is_start ? species->start : species->density).evaluate &&
        !strcasecmp(settings_species_option(input, species, option), entry->name))
      return false;
  return true;
}

void settings_warn_of_start(const Team *team, Input *input, const Problem *problem) {
  Deck *deck = &input->deck;
  for (const DeckEntry *entry = deck->entry; problem->start_from && entry < deck->entry + deck->count;
       entry++)
    if (entry == deck_find(deck, entry->name) && !is_overridden(input, entry) &&
        has_no_effect(input, problem, entry))
      status_warn(team, "%s has no effect beside -start_from, which gives f and the fields",
                  deck_describe(deck, entry));
}
