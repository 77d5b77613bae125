#include "input/profile_text.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "input/spelling.h"

#define REFUSE(...) status_error(STATUS_REFUSED, __VA_ARGS__)

typedef struct {
  Pool *pool;
  int line, rows;
  double *x, *y;
  int line_with_point, line_with_comma; /* a line with that decimal mark; or 0 */
  int mixed_line; /* the last line of the header, if it has a number in one of the two columns; or 0 */
} TableScan;

/* A spreadsheet's errors, such as #N/A and #DIV/0!, are no comments. */
static bool starts_comment(const char *text) {
  if (*text != '#' || !strncmp(text, "#N/A", 4)) return false;
  const char *end = text + 1 + strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
  return end == text + 1 || (*end != '!' && *end != '?');
}

/* Gives a line keyboard characters, and cuts off its comment. */
static void make_plain(char *line) {
  char *out = line;
  for (const char *in = line; *in && !starts_comment(in);)
    if ((*out = *in == '\t' ? *in++ : spelling_next(&in))) out++;
  *out = 0;
}

/* Commas are decimal marks where anything else parts the columns. */
static const char *separators_of(const char *line) {
  if (strchr(line, ';')) return "; \t";
  if (strchr(line, '"') || strstr(line, ", ") || strstr(line, ",\t") || strstr(line, " ,")) return ", \t";
  const char *second = line + strcspn(line, " \t");
  return second[strspn(second, " \t")] ? " \t" : ", \t";
}

/* Returns the number of fields, and ends the first two. Quotes keep a field together. */
static int cut_fields(char *line, char *field[2]) {
  const char *separators = separators_of(line);
  int count = 0;
  while (*(line += strspn(line, separators))) {
    const bool quoted = *line == '"';
    line += quoted;
    if (count < 2) field[count] = line;
    const size_t length = strcspn(line, quoted ? "\"" : separators);
    count += length > 0;
    line += length;
    if (*line) *line++ = 0;
  }
  return count;
}

static Status read_number(TableScan *scan, char *field, double *value) {
  char plain[MAX_NAME + 1] = "", *end = plain;
  for (int i = 0; field[i] && i < MAX_NAME; i++)
    plain[i] = (char)(field[i] == ',' ? '.' : tolower((unsigned char)field[i]) == 'd' ? 'e' : field[i]);
  *value = strtod(plain, &end);
  if (end == plain || end[strspn(end, " ")] || strlen(field) > MAX_NAME || !isfinite(*value))
    return REFUSE(
        "\"%s\" on line %d is not a finite number: correct it, and write no marks between thousands",
        spelling_excerpt(scan->pool, field), scan->line);
  if (strchr(field, '.')) scan->line_with_point = scan->line;
  if (strchr(field, ',')) scan->line_with_comma = scan->line;
  if (!scan->line_with_point || !scan->line_with_comma) return STATUS_OK;
  return REFUSE("line %d has a decimal point and line %d a decimal comma: use one of them, and no marks "
                "between thousands",
                scan->line_with_point, scan->line_with_comma);
}

/* It names the columns or their units, which may start with a digit, as 1/m does. */
static bool is_header(const char *line) {
  const char *start = line + strspn(line, " \t\"+-.,;");
  const size_t number = strspn(start, DIGITS ".,eEdD+-");
  return !isdigit((unsigned char)*start) || (start[number] && !strchr(" \t\";", start[number]));
}

static bool is_number(const char *field) {
  return field && strpbrk(field, DIGITS) && !field[strspn(field, DIGITS ".,eEdD+-")];
}

static Status read_line(TableScan *scan, char *line) {
  make_plain(line);
  line += strspn(line, " \t");
  if (!line[strspn(line, " \t,;\"")] || strchr("!%", *line)) return STATUS_OK;
  const bool in_header = scan->rows == 0 && is_header(line);
  char *field[2] = {0};
  const int count = cut_fields(line, field);
  if (in_header) {
    scan->mixed_line = is_number(field[0]) || is_number(field[1]) ? scan->line : 0;
    return STATUS_OK;
  }
  if (count != 2)
    return REFUSE("line %d has %d column%s: give two, x and the value, and put a semicolon between them if "
                  "they have decimal commas",
                  scan->line, count, count == 1 ? "" : "s");
  const double *x = scan->x;
  const int row = scan->rows++;
  TRY(read_number(scan, field[0], &scan->x[row]));
  TRY(read_number(scan, field[1], &scan->y[row]));
  if (row > 0 && (x[row] == x[row - 1] || (x[row] > x[row - 1]) != (x[1] > x[0])))
    return REFUSE("its first column %s on line %d, at %.15g: sort the rows, and give each x once",
                  x[row] == x[row - 1] ? "repeats" : "turns back", scan->line, x[row]);
  return STATUS_OK;
}

Status profile_text_read(Pool *pool, const char *bytes, size_t count, int *rows, double **columns) {
  SCRATCH_SCOPE;
  char *line = spelling_decode(pool, bytes, count);
  if (!line) return REFUSE("it is not plain text: save it as CSV");
  const size_t most_rows = strlen(line) / 2 + 1;
  TableScan scan = {.pool = pool, .x = SCRATCH(double, most_rows), .y = SCRATCH(double, most_rows)};
  while (*line) {
    char *end = line + strcspn(line, "\r\n"), *next = end + (*end != 0) + !strncmp(end, "\r\n", 2);
    *end = 0;
    scan.line++;
    TRY(read_line(&scan, line));
    line = next;
  }
  if (scan.mixed_line) /* It may be a first row that is damaged. */
    return REFUSE("line %d has both numbers and text: give a row two numbers alone, or put # before a title",
                  scan.mixed_line);
  if (scan.rows < 2)
    return REFUSE("it has %d row%s of numbers: give at least two, each with x and the value", scan.rows,
                  scan.rows == 1 ? "" : "s");
  *rows = scan.rows;
  *columns = pool_new(pool, 2 * sizeof(double) * scan.rows);
  for (int i = 0; i < scan.rows; i++) {
    const int from = scan.x[1] > scan.x[0] ? i : scan.rows - 1 - i;
    (*columns)[i] = scan.x[from];
    (*columns)[scan.rows + i] = scan.y[from];
  }
  return STATUS_OK;
}
