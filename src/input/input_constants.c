/* The -let_ constants and pieces. One may use others in any order, since an override can come from a later
 * line. */
#include <math.h>
#include <string.h>

#include "input/input.h"
#include "input/readings.h"

static const DeckEntry *definition(Input *input, const Constant *constant) {
  return deck_find(&input->deck, pool_print(&input->deck.pool, "let_%s", constant->name));
}

static Status check_name(Input *input, const DeckEntry *entry, const char *name) {
  if (!*name || spelling_name_length(name) != strlen(name))
    return deck_refuse(&input->deck, entry,
                       "a constant needs a name that starts with a letter, as in -let_k");
  if (formula_reserves(name))
    return deck_refuse(&input->deck, entry, "formulas know %s already: give the constant another name", name);
  return STATUS_OK;
}

/* Overridden formulas count: an override need not use all that the deck did. */
static Status check_use(Input *input, const Constant *constant) {
  const Deck *deck = &input->deck;
  for (const DeckEntry *entry = deck->entry; entry < deck->entry + deck->count; entry++)
    if (entry->option->kind == KIND_FORMULA && formula_names(entry->value, constant->name)) return STATUS_OK;
  Nearest nearest = nearest_to(constant->name);
  for (const Constant *other = input->constant; other < input->constant + input->constant_count; other++)
    if (other != constant) nearest_offer(&nearest, other->name);
  if (nearest.distance < 3 && nearest.distance < (int)strlen(constant->name))
    return deck_refuse(&input->deck, definition(input, constant), "no formula uses %s: did you mean -let_%s?",
                       constant->name, nearest.name);
  return deck_refuse(&input->deck, definition(input, constant),
                     "no formula uses %s: check its spelling, or remove it", constant->name);
}

static bool is_coordinate(const char *text) {
  for (int c = 0; c < COORDINATE_COUNT; c++)
    if (formula_starts_with(text, coordinate_name((Coordinate)c))) return true;
  return false;
}

/* A constant hides a coordinate or a reading of its name. */
static bool varies(const Input *input, const char *text) {
  if (formula_calls(text, "noise")) return true;
  for (; *text; text += token_length(text)) {
    bool variable = is_coordinate(text) || reading_is_named(text);
    for (int i = 0; i < input->constant_count; i++)
      variable &= !formula_starts_with(text, input->constant[i].name);
    for (int p = 0; p < input->piece_count; p++) variable |= formula_starts_with(text, input->piece[p].name);
    if (variable) return true;
  }
  return false;
}

/* The rest of its text is checked in each formula that uses it. */
static Status add_piece(Input *input, const DeckEntry *entry, Constant *constant) {
  if (is_coordinate(constant->name))
    return deck_refuse(&input->deck, entry,
                       "%s is a coordinate, since letter case does not count: give this piece another name",
                       constant->name);
  int depth = 0;
  for (const char *text = entry->value; *text && depth >= 0; text += token_length(text))
    depth += (*text == '(' || token_file_argument(text).name) - (*text == ')');
  if (depth != 0)
    return deck_refuse(&input->deck, entry, "%s: balance the brackets",
                       depth > 0 ? "a ( is never closed" : "a ) has no ( before it");
  input->piece[input->piece_count++] =
      (NamedPiece){constant->name, entry->value, deck_describe(&input->deck, entry)};
  constant->value = 0;
  return STATUS_OK;
}

/* A value is NaN until its turn, and infinite while it waits for others. */
static Status evaluate(Input *input, Constant *constant) {
  if (isfinite(constant->value)) return STATUS_OK;
  const DeckEntry *entry = definition(input, constant);
  if (isinf(constant->value))
    return deck_refuse(&input->deck, entry, "%s depends on itself: define it by numbers and other constants",
                       constant->name);
  constant->value = INFINITY;
  for (Constant *other = input->constant; other < input->constant + input->constant_count; other++)
    if (formula_names(entry->value, other->name)) TRY(evaluate(input, other));
  if (varies(input, entry->value)) return add_piece(input, entry, constant);
  const Scope scope = input_scope(input, 0);
  if (formula_number(entry->value, &scope, &constant->value) == STATUS_OK) return STATUS_OK;
  return deck_refuse(&input->deck, entry, "%s", status_message());
}

Status input_constants(Input *input) {
  const Deck *deck = &input->deck;
  for (const DeckEntry *entry = deck->entry; entry < deck->entry + deck->count; entry++) {
    const char *name = option_constant(entry->name);
    if (!name || entry != deck_find(deck, entry->name)) continue;
    TRY(check_name(input, entry, name));
    input->constant[input->constant_count++] = (Constant){name, NAN};
  }
  for (int i = 0; i < input->constant_count; i++) TRY(evaluate(input, &input->constant[i]));
  return STATUS_OK;
}

Status input_record_constants(Input *input) {
  for (int i = 0; i < input->constant_count; i++) TRY(check_use(input, &input->constant[i]));
  /* The records grow as they are read, so a constant's own constants follow. */
  for (int r = 0; r < input->resolved_count; r++) {
    if (option_find(input->resolved[r].name)->kind != KIND_FORMULA) continue;
    for (const Constant *constant = input->constant; constant < input->constant + input->constant_count;
         constant++)
      if (formula_names(input->resolved[r].value, constant->name)) {
        const char *name = pool_print(&input->deck.pool, "let_%s", constant->name);
        input_record(input, name, definition(input, constant)->value);
      }
  }
  return STATUS_OK;
}
