#include "input/spelling.h"

#include <ctype.h>
#include <iconv.h>
#include <stdint.h>
#include <string.h>

enum { EXCERPT_BYTES = 100 };

/* A deck starts with ASCII, so without a byte-order mark its zero bytes tell the encoding. */
static const char *encoding_of(const char *bytes, size_t count) {
  if (count >= 4 && !memcmp(bytes, "\xFF\xFE\0\0", 4)) return "UTF-32LE";
  if (count >= 4 && !memcmp(bytes, "\0\0\xFE\xFF", 4)) return "UTF-32BE";
  if (count >= 2 && (!memcmp(bytes, "\xFF\xFE", 2) || !bytes[1])) return "UTF-16LE";
  if (count >= 2 && (!memcmp(bytes, "\xFE\xFF", 2) || !bytes[0])) return "UTF-16BE";
  return "UTF-8";
}

static void close_converter(void *converter) {
  iconv_close(converter);
}

static iconv_t converter_from(Pool *pool, const char *encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  return (intptr_t)converter == -1 ? NULL : pool_adopt(pool, converter, close_converter);
}

char *spelling_decode(Pool *pool, const char *bytes, size_t count) {
  const char *encoding = encoding_of(bytes, count);
  iconv_t converter = converter_from(pool, encoding), legacy = NULL;
  size_t room = 3 * count;
  char *text = pool_new(pool, room + 1), *in = (char *)bytes, *out = text;
  if (!converter) return NULL;
  while (count > 0 && iconv(converter, &in, &count, &out, &room) == (size_t)-1) {
    if (strcmp(encoding, "UTF-8") != 0) return NULL;
    if (!legacy) legacy = converter_from(pool, "WINDOWS-1252");
    char *invalid = in++;
    if (!legacy || iconv(legacy, &invalid, &(size_t){1}, &out, &room) == (size_t)-1) *out++ = '?';
    count--;
  }
  return text + strlen(text) == out ? text : NULL;
}

static const struct {
  char plain;
  const char *forms; /* each of two or three bytes */
} look_alikes[] = {
    {' ', "\u00A0\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200A\u202F\u205F\u3000"},
    {'-', "\u2010\u2011\u2012\u2013\u2014\u2212\uFF0D"},
    {'"', "\u201C\u201D\u201E\u00AB\u00BB"},
    {'\'', "\u2018\u2019\u201A"},
    {'*', "\u00B7\u00D7\u2217\u22C5"},
    {',', "\uFF0C"},
    {0, "\u00AD\u200B\u200C\u200D\u200E\u200F\u2060\uFEFF"},
};

char spelling_next(const char **text) {
  unsigned char first = (unsigned char)**text;
  size_t length = first >= 0xE0 ? 3 : 2;
  if (first >= 0xC0 && strnlen(*text, length) == length) {
    char character[4] = "";
    memcpy(character, *text, length);
    for (size_t i = 0; i < sizeof look_alikes / sizeof *look_alikes; i++)
      if (strstr(look_alikes[i].forms, character)) {
        *text += length;
        return look_alikes[i].plain;
      }
  }
  ++*text;
  return (char)(first && strchr("\t\n\v\f\r\x1A", first) ? ' ' : first); /* 1A ends a DOS file */
}

size_t spelling_name_length(const char *text) {
  return isdigit((unsigned char)*text) ? 0 : strspn(text, LETTERS DIGITS "_");
}

const char *spelling_excerpt(Pool *pool, const char *text) {
  int length = (int)strnlen(text, EXCERPT_BYTES);
  while (length > 0 && (text[length] & 0xC0) == 0x80) length--; /* not within a character */
  char *excerpt = pool_print(pool, "%.*s%s", length, text, text[length] ? "..." : "");
  for (char *c = excerpt; *c; c++)
    if ((unsigned char)*c < ' ' || *c == 0x7F) *c = '?';
  return excerpt;
}

static int smaller(int a, int b) {
  return a < b ? a : b;
}

static bool same_letter(char a, char b) {
  return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, replacements and swaps of neighbours. */
static int edit_distance(const char *a, const char *b) {
  int m = (int)strnlen(a, MAX_NAME), n = (int)strnlen(b, MAX_NAME), edits[MAX_NAME + 1][MAX_NAME + 1];
  for (int i = 0; i <= m; i++)
    for (int j = 0; j <= n; j++) {
      int best = i + j;
      if (i > 0 && j > 0)
        best = smaller(edits[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]),
                       smaller(edits[i - 1][j], edits[i][j - 1]) + 1);
      if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) && same_letter(a[i - 2], b[j - 1]))
        best = smaller(best, edits[i - 2][j - 2] + 1);
      edits[i][j] = best;
    }
  return edits[m][n];
}

void nearest_offer(Nearest *nearest, const char *name) {
  int distance = edit_distance(nearest->typed, name);
  if (distance < nearest->distance) *nearest = (Nearest){nearest->typed, name, distance};
}
