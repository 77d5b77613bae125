#include "input/input.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/warning.h"
#include "input/synonyms.h"

void input_record(Input *input, const char *name, const char *value) {
  for (int i = 0; i < input->resolved_count; i++)
    if (!strcasecmp(input->resolved[i].name, name)) return;
  /* On a command line, a value must not look like an option. */
  Kind kind = option_find(name)->kind;
  if (kind == KIND_PATH && strchr("-=", spelling_next(&(const char *){value})))
    value = pool_print(&input->deck.pool, "./%s", value);
  if (kind == KIND_FORMULA && *value == '-' && option_find(value + strspn(value, "-")))
    value = pool_print(&input->deck.pool, "(%s)", value);
  input->resolved[input->resolved_count++] = (ResolvedOption){name, value};
}

const char *input_print_number(Input *input, double value) {
  char text[32];
  for (int digits = 15; digits <= 17; digits++) {
    snprintf(text, sizeof text, "%.*g", digits, value);
    if (strtod(text, NULL) == value) break;
  }
  return pool_print(&input->deck.pool, "%s", text);
}

bool input_given(const Input *input, const char *name) {
  return deck_find(&input->deck, name);
}

const DeckEntry *input_entry(Input *input, const char *name) {
  const DeckEntry *given = deck_find(&input->deck, name);
  if (given) return given;
  const Option *option = option_find(name);
  DeckEntry *entry = pool_new(&input->deck.pool, sizeof *entry);
  *entry = (DeckEntry){option, name, option->fallback ? option->fallback : "", .place = "the default"};
  return entry;
}

static Status require(Input *input, const char *name) {
  const Option *option = option_find(name);
  if (option->fallback || input_given(input, name)) return STATUS_OK;
  const DeckEntry *file = deck_find(&input->deck, "options_file");
  if (!file)
    return status_error(STATUS_REFUSED,
                        "-%s is missing: name a deck with -options_file, or add -%s %s; see -help", name,
                        name, option->form);
  return status_error(STATUS_REFUSED, "-%s is missing: add -%s %s to %s or to the command line", name, name,
                      option->form, file->value);
}

bool input_is(Input *input, const char *name, const char *word) {
  return !strcasecmp(input_entry(input, name)->value, word);
}

/* Cuts the text at each separator outside brackets, and trims the parts. Returns how many there are, and
 * stores the first `most`. */
static int split(Pool *pool, const char *text, char separator, int most, const char **parts) {
  int count = 0, depth = 0;
  for (const char *start = text, *end = text;; end++) {
    if (token_file_argument(end).quoted) {
      end = token_file_argument(end).end;
      depth++;
    }
    depth += (*end == '(') - (*end == ')');
    if (*end && (*end != separator || depth > 0)) continue;
    start += strspn(start, " ");
    int length = (int)(end - start);
    while (length > 0 && start[length - 1] == ' ') length--;
    if (count < most) parts[count] = pool_print(pool, "%.*s", length, start);
    count++;
    if (!*end) return count;
    start = end + 1;
  }
}

enum { MAX_CHOICES = 16 };

void input_record_choice(Input *input, const char *name, int choice) {
  const char *parts[MAX_CHOICES];
  split(&input->deck.pool, option_find(name)->form, '|', MAX_CHOICES, parts);
  input_record(input, name, parts[choice]);
  for (ResolvedOption *record = input->resolved; record < input->resolved + input->resolved_count; record++)
    if (!strcasecmp(record->name, name)) record->value = parts[choice];
}

/* The position of `word` among choices between bars, or -1; *choice is that choice, or the nearest. */
static int find_choice(Pool *pool, const char *choices, const char *word, const char **choice) {
  const char *parts[MAX_CHOICES];
  int count = split(pool, choices, '|', MAX_CHOICES, parts), found = -1;
  Nearest nearest = nearest_to(word);
  for (int i = 0; i < count; i++) {
    nearest_offer(&nearest, parts[i]);
    if (!strcasecmp(word, parts[i])) found = i;
  }
  for (int i = count - 1; found < 0 && i >= 0; i--) /* so that the first that fits is offered */
    if (synonym_of(word, parts[i])) nearest = (Nearest){word, parts[i], 0};
  *choice = 2 * nearest.distance <= (int)strlen(word) ? nearest.name : NULL;
  return found;
}

static Status refuse_choice(Input *input, const char *name, const char *choices, const char *nearest) {
  return nearest ? input_refuse(input, name, "the choices are %s: did you mean %s?", choices, nearest)
                 : input_refuse(input, name, "the choices are %s: give one of them", choices);
}

Status input_flag(Input *input, const char *name, bool *value) {
  const char *text = input_entry(input, name)->value, *word = NULL;
  int found = find_choice(&input->deck.pool, "false|true|no|yes|off|on|0|1|.false.|.true.", text, &word);
  if (*text && found < 0)
    return input_refuse(input, name, "this is a switch: give it alone, or with true or false");
  *value = !*text || found % 2;
  return STATUS_OK;
}

Status input_choice(Input *input, const char *name, int *choice) {
  const DeckEntry *entry = input_entry(input, name);
  const char *word = NULL;
  *choice = find_choice(&input->deck.pool, entry->option->form, entry->value, &word);
  if (*choice < 0) return refuse_choice(input, name, entry->option->form, word);
  input_record(input, name, word);
  return STATUS_OK;
}

int input_split(Input *input, const char *name, int most, const char **entries) {
  return split(&input->deck.pool, input_entry(input, name)->value, ',', most, entries);
}

Status input_choice_in(Input *input, const char *name, const char *entry, const char *choices, int *choice) {
  const char *word = NULL;
  *choice = find_choice(&input->deck.pool, choices, entry, &word);
  return *choice >= 0 ? STATUS_OK : refuse_choice(input, name, choices, word);
}

const char *input_blank_before_sign(const char *text) {
  int depth = 0;
  for (const char *at = text; *at; at++) {
    depth += (*at == '(') - (*at == ')');
    const bool after_value = at > text && !strchr("+-*/^,<>=&|?: ", at[-1]);
    const char *sign = at + strspn(at, " ");
    if (depth == 0 && after_value && sign > at && (*sign == '-' || *sign == '+') && sign[1] != ' ') return at;
  }
  return NULL;
}

void input_warn_of_blanks(const Team *team, Input *input) {
  Deck *deck = &input->deck;
  for (const DeckEntry *entry = deck->entry; entry < deck->entry + deck->count; entry++)
    if (entry->option->kind == KIND_FORMULA && entry == deck_find(deck, entry->name) &&
        strspn(entry->value, DIGITS ".eE+-, ") == strlen(entry->value) &&
        input_blank_before_sign(entry->value))
      status_warn(team,
                  "%s adds up the numbers on both sides of a blank: between the entries of a list write a "
                  "comma, and in a sum a blank after the sign too",
                  deck_describe(deck, entry));
}

Scope input_scope(const Input *input, unsigned coordinates) {
  return (Scope){coordinates,          input->constant_count,  input->constant,
                 input->space_axes,    input->space,           input->piece_count,
                 input->profile_count, .pieces = input->piece, .profiles = input->profile};
}

/* Names the option in a formula's refusal. */
static Status blame(Input *input, const char *name, Status status) {
  return status == STATUS_OK ? status : input_refuse(input, name, "%s", status_message());
}

/* Numbers are recorded as numbers, unless they follow a constant that a repeated run might override. */
static Status evaluate_all(Input *input, const char *name, const char *const *texts, int count,
                           double *values) {
  const char *given = input_entry(input, name)->value;
  Scope scope = input_scope(input, 0);
  const char *record = "";
  for (int i = 0; i < count; i++) {
    TRY(blame(input, name, formula_number(texts[i], &scope, &values[i])));
    record =
        pool_print(&input->deck.pool, "%s%s%s", record, i ? "," : "", input_print_number(input, values[i]));
  }
  for (int i = 0; i < input->constant_count; i++)
    if (formula_names(given, input->constant[i].name)) record = given;
  input_record(input, name, record);
  return STATUS_OK;
}

Status input_number(Input *input, const char *name, double *value) {
  TRY(require(input, name));
  const DeckEntry *entry = input_entry(input, name);
  const char *bar = strchr(entry->option->form, '|'); /* a word may stand for the number */
  Status status = evaluate_all(input, name, &entry->value, 1, value);
  if (status != STATUS_OK && bar && spelling_name_length(entry->value) == strlen(entry->value))
    return input_refuse(input, name, "this is not a finite number: give one, or the word %s", bar + 1);
  return status;
}

Status input_positive(Input *input, const char *name, double *value) {
  TRY(input_number(input, name, value));
  return isnormal(*value) && *value > 0 ? STATUS_OK : input_refuse(input, name, "give a number above 0");
}

Status input_whole(Input *input, const char *name, double number, int least, int most, int *value) {
  double whole = round(number);
  if (fabs(number - whole) > 1e-14 * fabs(whole) || whole < least || whole > most)
    return input_refuse(input, name, "%.15g is not a whole number from %d to %d: give one that is", number,
                        least, most);
  *value = (int)whole;
  return STATUS_OK;
}

Status input_integer(Input *input, const char *name, int least, int most, int *value) {
  double number = 0;
  TRY(input_number(input, name, &number));
  return input_whole(input, name, number, least, most, value);
}

Status input_numbers(Input *input, const char *name, int axes, double *values) {
  TRY(require(input, name));
  const DeckEntry *entry = input_entry(input, name);
  const char *texts[MAX_AXES + 1];
  int count = split(&input->deck.pool, entry->value, ',', MAX_AXES + 1, texts);
  for (int i = 0; i < count && i <= axes; i++)
    if (!*texts[i])
      return input_refuse(input, name, "entry %d is empty: fill it in, or remove a comma", i + 1);
  if (count != axes)
    return input_refuse(input, name,
                        "too %s entries, %d for the %d axes %s: give one for each axis, between commas%s",
                        count < axes ? "few" : "many", count, axes, input_entry(input, "axes")->value,
                        count < axes ? "" : ", and for a decimal comma write a point");
  return evaluate_all(input, name, texts, count, values);
}

Status input_names(Input *input, const char *name, int most, const char **names, int *count) {
  TRY(require(input, name));
  const DeckEntry *entry = input_entry(input, name);
  *count = split(&input->deck.pool, entry->value, ',', most, names);
  if (*count > most) return input_refuse(input, name, "too many entries: give at most %d", most);
  for (int i = 0; i < *count; i++) {
    if (!strspn(names[i], LETTERS) || spelling_name_length(names[i]) != strlen(names[i]))
      return input_refuse(input, name,
                          "entry %d is not a name: give names of letters a to z, digits and _, between "
                          "commas, as in %s",
                          i + 1, entry->option->form);
    for (int j = 0; j < i; j++)
      if (!strcasecmp(names[i], names[j]))
        return input_refuse(input, name, "%s stands twice: give each name once", names[i]);
  }
  return STATUS_OK;
}

static Status compile(Input *input, const char *name, const char *text, const Scope *scope,
                      Function *function) {
  function->origin = input_describe(input, name);
  TRY(blame(input, name, formula_compile(&input->deck.pool, text, scope, function)));
  if (input->profile_count) {
    ProfileUser *user = pool_new(&input->deck.pool, sizeof *user);
    *user = (ProfileUser){*function, input->profile_users};
    input->profile_users = user;
  }
  double value = 0;
  return function_is_constant(function) ? function_sample(function, (double[COORDINATE_COUNT]){0}, &value)
                                        : STATUS_OK;
}

Status input_function_in(Input *input, const char *name, const char *entry, unsigned coordinates,
                         Function *function) {
  const Scope scope = input_scope(input, coordinates);
  return compile(input, name, entry, &scope, function);
}

Status input_reading_function(Input *input, const char *name, unsigned coordinates, Readable readable,
                              Function *function) {
  TRY(require(input, name));
  input_record(input, name, input_entry(input, name)->value);
  Scope scope = input_scope(input, coordinates);
  scope.readable = readable;
  return compile(input, name, input_entry(input, name)->value, &scope, function);
}

Status input_function(Input *input, const char *name, unsigned coordinates, Function *function) {
  return input_reading_function(input, name, coordinates, (Readable){0}, function);
}

const char *input_describe(Input *input, const char *name) {
  return deck_describe(&input->deck, input_entry(input, name));
}

void input_drop_if_zero(Function *function) {
  if (function->evaluate && function_is_constant(function) &&
      function->evaluate(function->context, (double[COORDINATE_COUNT]){0}) == 0)
    *function = (Function){0};
}
