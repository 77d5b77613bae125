/* Text as people save and type it: encodings, look-alike characters and misspelt names. */
#pragma once

#include <limits.h>
#include <stdbool.h>

#include "input/pool.h"

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define DIGITS "0123456789"

enum { MAX_NAME = 64 };

/* The bytes as UTF-8, or NULL if they are not text. They may be UTF-8, UTF-16 or UTF-32; a byte that is not
 * valid UTF-8 is taken as Windows-1252, which includes Latin-1. */
char *spelling_decode(Pool *pool, const char *bytes, size_t count);

/* What the character at *text stands for on a keyboard: '-' for a Unicode minus, ' ' for any blank, '"' for a
 * curly quote, 0 for one that is invisible; any other byte stands for itself. Moves *text past it. */
char spelling_next(const char **text);

/* The length of the name that `text` starts with: letters, digits and _, but no digit first. */
size_t spelling_name_length(const char *text);

/* The text as a message may quote it: on one line, and cut short if it is long. */
const char *spelling_excerpt(Pool *pool, const char *text);

/* The best of the names offered so far for a misspelt one. Letter case does not count. */
typedef struct {
  const char *typed, *name;
  int distance; /* the edits that make one the other */
} Nearest;

static inline Nearest nearest_to(const char *typed) {
  return (Nearest){typed, "", INT_MAX};
}

void nearest_offer(Nearest *nearest, const char *name);
