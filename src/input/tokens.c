#define _GNU_SOURCE /* strcasestr */
#include "input/tokens.h"

#include <string.h>
#include <strings.h>

#include "input/builtins.h"
#include "input/spelling.h"

size_t token_number_length(const char *text) {
  size_t whole = strspn(text, DIGITS), length = whole;
  if (text[length] == '.') length += 1 + strspn(text + length + 1, DIGITS);
  if (whole == 0 && length <= 1) return 0;
  if (!text[length] || !strchr("eEdD", text[length])) return length;
  size_t marks = 1 + (text[length + 1] == '+' || text[length + 1] == '-');
  size_t digits = strspn(text + length + marks, DIGITS);
  return digits ? length + marks + digits : length;
}

static bool starts_with_name(const char *text, const char *name) {
  return spelling_name_length(text) == strlen(name) && !strncasecmp(text, name, strlen(name));
}

/* What follows the bracket, if the text starts with a call; else NULL. */
static const char *arguments_of(const char *text) {
  text += spelling_name_length(text);
  text += strspn(text, " ");
  return *text == '(' ? text + 1 + strspn(text + 1, " ") : NULL;
}

FileArgument token_file_argument(const char *text) {
  const char *first = starts_with_name(text, "profile") ? arguments_of(text) : NULL, *name = first;
  if (!first || !*first) return (FileArgument){0};
  const char quote = spelling_next(&name);
  if (quote != '"' && quote != '\'') { /* a shell has taken the quotes */
    int length = (int)strcspn(first, ",");
    if (!first[length]) return (FileArgument){0};
    while (length > 0 && first[length - 1] == ' ') length--;
    return (FileArgument){first, length, false, first + length};
  }
  for (const char *end = name; *end;) {
    const int length = (int)(end - name);
    if (spelling_next(&end) == quote) return (FileArgument){name, length, true, end};
  }
  return (FileArgument){0};
}

size_t token_length(const char *text) {
  const FileArgument file = token_file_argument(text);
  if (file.name) return (size_t)(file.end - text);
  static const char pairs[][3] = {"**", "<=", ">=", "==", "!=", "&&", "||"};
  size_t length = token_number_length(text) + spelling_name_length(text);
  if (length) return length;
  for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++)
    if (!strncmp(text, pairs[i], 2)) return 2;
  for (length = 1; (text[length] & 0xC0) == 0x80;) length++;
  return length;
}

/* Before a bracket, any other name lacks its operator, which is for the formula's reader to say. */
bool formula_starts_with(const char *text, const char *name) {
  if (!starts_with_name(text, name)) return false;
  return !arguments_of(text) ||
         !(!strcasecmp(name, "noise") || !strcasecmp(name, "profile") || builtin_find(name));
}

bool formula_names(const char *text, const char *name) {
  if (!strcasestr(text, name)) return false;
  for (; *text; text += token_length(text))
    if (formula_starts_with(text, name)) return true;
  return false;
}

bool formula_calls(const char *text, const char *name) {
  for (; *text; text += token_length(text))
    if (starts_with_name(text, name) && arguments_of(text)) return true;
  return false;
}
