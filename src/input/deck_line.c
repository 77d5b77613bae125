/* A line is cut into words. Since values need no quotes and options need no dash, the art is in telling where
 * one option's value ends and the next option starts. */
#include "input/deck_line.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "input/tokens.h"

typedef struct {
  const char *raw;   /* as typed, for paths */
  const char *plain; /* with keyboard characters for their look-alikes */
  bool quoted, unclosed;
} Word;

typedef struct {
  Deck *deck;
  const char *place;
  bool from_shell; /* which has dealt with quotes and comments */
  Word *word;      /* the next one; after the last stands one with no text */
} DeckLine;

/* Past the file of a call of profile() that starts here, whose name may hold quotes, blanks and anything
 * else. */
static const char *skip_file(const char *text) {
  const FileArgument file = token_file_argument(text);
  return file.quoted ? file.end : text;
}

static Word word_of(const char *start, const char *end) {
  size_t length = (size_t)(end - start);
  char *raw = SCRATCH(char, 2 * length + 2), *plain = raw + length + 1, *out = plain;
  memcpy(raw, start, length);
  raw[length] = 0;
  for (const char *in = raw; *in;) {
    for (const char *past = skip_file(in); in < past;) *out++ = *in++;
    if (*in && (*out = spelling_next(&in))) out++;
  }
  *out = 0;
  return (Word){.raw = raw, .plain = plain};
}

static char peek(const char *text) {
  return spelling_next(&text);
}

static const char *skip_blanks(const char *text) {
  while (*text && (peek(text) == ' ' || !peek(text))) spelling_next(&text);
  return text;
}

static const char *skip_to(const char *text, char stop) {
  while (*(text = skip_file(text)) && peek(text) != stop) spelling_next(&text);
  return text;
}

/* The word at *text, which moves past it. A quote opens only at the start of a word. */
static Word cut_word(const char **text) {
  const char *start = *text, *end = start;
  char quote = peek(start);
  if (quote != '"' && quote != '\'') {
    /* It ends at a blank, or between name= and a quote. */
    for (char last = 0;
         *(end = skip_file(end)) && peek(end) != ' ' && !(last == '=' && strchr("\"'", peek(end)));)
      last = spelling_next(&end);
    *text = end;
    return word_of(start, end);
  }
  spelling_next(&start);
  *text = end = skip_to(start, quote);
  Word word = word_of(start, end);
  word.quoted = true;
  word.unclosed = !*end;
  if (*end) spelling_next(text);
  return word;
}

/* A word seen as an option: [-[-]]name[=value]. */
typedef struct {
  char name[MAX_NAME + 2];
  bool dashed, assigned, well_formed;
} Key;

static Key key_of(const Word *word) {
  size_t dashes = strspn(word->plain, "-");
  const char *name = word->plain + (dashes > 2 ? 2 : dashes);
  size_t length = strcspn(name, "=#");
  Key key = {.dashed = dashes > 0, .assigned = name[length] == '=' && name[length + 1] != '='};
  key.well_formed = !word->quoted && isalpha((unsigned char)*name) && (key.assigned || name[length] != '=') &&
                    strspn(name, LETTERS DIGITS "_-") == length;
  memcpy(key.name, name, length > MAX_NAME ? MAX_NAME + 1 : length);
  return key;
}

static bool needs_no_value(Kind kind) {
  return kind == KIND_FLAG || kind == KIND_PETSC;
}

/* Whether more must follow: the text is empty, or ends in an operator, a comma or an opening bracket. */
static bool is_unfinished(const char *text) {
  return !*text || strchr("+-*/^,(<>=&|?:", text[strlen(text) - 1]);
}

/* In "-Ey0 2 -k" the last word continues the formula; in "-Ey0 2 -k 3" and "-Ey0 2 -reverse" it cannot. */
static bool ends_formula(const DeckLine *line, const Key *key, const char *formula) {
  const Word *after = line->word + 1;
  const char *next = after->plain ? after->plain : "";
  if (after->quoted || isalnum((unsigned char)*next) || *next == '.') return true;
  const Option *option = option_find(key->name);
  if (option && option->shares_name && (!*next || (*next == '-' && option_find(next + strspn(next, "-")))))
    return false;
  if (*next && strspn(next, "+-*/^") == strlen(next)) return false;
  if (!*formula) return option_find(key->name);
  if (is_unfinished(formula)) return false;
  if (line->from_shell || option_find(key->name)) return true;
  return strlen(key->name) > 4 && option_nearest(&line->deck->pool, key->name).distance < 3; /* misspelt */
}

/* Whether the next word starts an option, or else continues the value. */
static bool starts_option(const DeckLine *line, Kind kind, const char *value) {
  Key key = key_of(line->word);
  if (!key.well_formed) return false;
  const char *next = line->word[1].plain;
  bool assigned = key.assigned || (next && next[0] == '=' && next[1] != '=');
  if (key.dashed) return kind != KIND_FORMULA || assigned || ends_formula(line, &key, value);

  bool known = option_find(key.name);
  if (kind == KIND_PATH) return *value && known && assigned;
  return (known || assigned) && (needs_no_value(kind) || !is_unfinished(value));
}

/* Drops what a word holds up to its first '=', and the word itself if that is all. */
static void skip_equals(DeckLine *line) {
  Word *word = line->word;
  word->raw = strchr(word->raw, '=') + 1;
  word->plain = strchr(word->plain, '=') + 1;
  if (!*word->plain) line->word++;
}

static Status refuse_key(const DeckLine *line, const Key *key) {
  Pool *pool = &line->deck->pool;
  if (!key->dashed && line->from_shell)
    return status_error(STATUS_REFUSED,
                        "\"%s\" (%s) is not an option: name a deck with -options_file, or see -help",
                        spelling_excerpt(pool, line->word->raw), line->place);
  if (!isalpha((unsigned char)*key->name))
    return status_error(STATUS_REFUSED,
                        "\"%s\" (%s) is not an option: keep a value on the line of its option, and start a "
                        "comment with #",
                        spelling_excerpt(pool, line->word->raw), line->place);
  if (option_constant(key->name))
    return status_error(STATUS_REFUSED,
                        "unknown option -%s (%s): name a constant with at most %d letters a to z, "
                        "digits and _",
                        spelling_excerpt(pool, key->name), line->place, MAX_NAME - 4);
  return status_error(STATUS_REFUSED, "unknown option -%s (%s): did you mean -%s? -help lists them all",
                      spelling_excerpt(pool, key->name), line->place, option_nearest(pool, key->name).name);
}

/* Paths that a shell would have read in another way. */
static Status check_path(const DeckLine *line, const DeckEntry *entry, const Word *first) {
  for (const Word *word = first; word < line->word; word++)
    if (word->quoted ? line->word - first > 1 : strchr(word->plain, '"') != NULL)
      return deck_refuse(line->deck, entry, "a path takes one pair of quotes: put them around all of it");
  if (!first->quoted && (first->raw[0] == '$' || !strncmp(first->raw, "~/", 2)))
    return deck_refuse(line->deck, entry,
                       "a deck expands neither ~ nor $: write the path out, or give it on the command line");
  return STATUS_OK;
}

static Status check_value(const DeckLine *line, const DeckEntry *entry, const Word *first) {
  Kind kind = entry->option->kind;
  if (line->word > first && line->word[-1].unclosed)
    return deck_refuse(line->deck, entry, "the quote is never closed: close it on the same line");
  if (!*entry->value && !needs_no_value(kind))
    return deck_refuse(line->deck, entry, "the value is missing: write -%s %s", entry->name,
                       entry->option->form);
  return kind == KIND_PATH && !line->from_shell ? check_path(line, entry, first) : STATUS_OK;
}

/* Joins the words up to the next option. After name=, the first word is a value whatever it looks like. */
static Status read_value(DeckLine *line, DeckEntry *entry, bool assigned) {
  Kind kind = entry->option->kind;
  bool raw = kind == KIND_PATH || kind == KIND_PETSC;
  char value[MAX_VALUE_BYTES + 1] = "";
  size_t length = 0;
  const Word *first = line->word;
  for (; line->word->raw && (assigned || !starts_option(line, kind, value)); line->word++, assigned = false) {
    const char *text = raw ? line->word->raw : line->word->plain + strspn(line->word->plain, " ");
    size_t added =
        raw || line->word->quoted || line->from_shell ? strlen(text) : (size_t)(skip_to(text, '#') - text);
    if (text[added]) line->word[1] = (Word){0}; /* a comment takes the rest of the line */
    while (!raw && added > 0 && text[added - 1] == ' ') added--;
    if (added == 0) continue;
    if (length + (length > 0) + added > MAX_VALUE_BYTES)
      return deck_refuse(line->deck, entry,
                         "the value is longer than the limit of %d bytes: shorten it, with "
                         "-let_ constants if it is a formula",
                         MAX_VALUE_BYTES);
    length += (size_t)sprintf(value + length, "%s%.*s", length ? " " : "", (int)added, text);
  }
  /* A shell passes curly quotes on. */
  bool enclosed = !raw && length > 1 && strchr("\"'", value[0]) && value[length - 1] == value[0];
  entry->value = pool_print(&line->deck->pool, "%.*s", (int)length - 2 * enclosed, value + enclosed);
  entry->words = (int)(line->word - first);
  return check_value(line, entry, first);
}

static Status read_option(DeckLine *line) {
  Deck *deck = line->deck;
  Key key = key_of(line->word);
  DeckEntry entry = {option_find(key.name), pool_print(&deck->pool, "%s", key.name), "",
                     .place = line->place};
  if (!entry.option) return refuse_key(line, &key);
  if (deck->count == MAX_ENTRIES)
    return deck_refuse(deck, &entry, "a run takes at most %d options: remove some", MAX_ENTRIES);

  char mark = line->word->plain[strcspn(line->word->plain, "=#")];
  if (mark == '#' && line->from_shell) return deck_refuse(deck, &entry, "# has no meaning here: remove it");
  if (mark == '#') line->word[1] = (Word){0};
  bool assigned = mark == '=';
  if (!assigned) {
    line->word++;
    assigned = line->word->raw && !line->word->quoted && line->word->plain[0] == '=';
  }
  const Word *holder = line->word;
  if (assigned) skip_equals(line);
  TRY(read_value(line, &entry, assigned && line->word == holder));
  deck->entry[deck->count++] = entry;
  return STATUS_OK;
}

static Status read_options(DeckLine line) {
  while (line.word->raw) TRY(read_option(&line));
  return STATUS_OK;
}

Status deck_line_read(Deck *deck, const char *line, const char *path, int number) {
  SCRATCH_SCOPE;
  line = skip_blanks(line);
  if (!*line || strchr("#!%", *line)) return STATUS_OK; /* PETSc's marks of a comment line */
  Word *words = SCRATCH(Word, strlen(line) + 1), *word = words;
  for (; *line && *line != '#'; line = skip_blanks(line)) *word++ = cut_word(&line);
  *word = (Word){0};
  return read_options((DeckLine){deck, pool_print(&deck->pool, "%s, line %d", path, number), false, words});
}

Status deck_line_read_arguments(Deck *deck, int count, const char *const *arguments) {
  SCRATCH_SCOPE;
  Word *words = SCRATCH(Word, (size_t)count + 1);
  for (int i = 0; i < count; i++) words[i] = word_of(arguments[i], arguments[i] + strlen(arguments[i]));
  words[count] = (Word){0};
  return read_options((DeckLine){deck, "command line", true, words});
}
