#include "input/formula.h"

#include <ctype.h>
#include <math.h>
#include <muParserDLL.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "input/expression.h"
#include "input/noise.h"
#include "vlasov/species.h"

static bool is_pi(const char *name) {
  return !strcasecmp(name, "pi") || !strcasecmp(name, "_pi");
}

bool formula_reserves(const char *name) {
  const Builtin *function = builtin_find(name);
  return is_pi(name) || (function && !function->shares_name);
}

enum { MOST_NOISES = 16, MOST_READINGS = READING_KINDS * MAX_SPECIES };
/* With its pieces written out. muParser takes 20,000 bytes. */
enum { LONGEST_FORMULA = 16000 };
/* A bound on noise(), whose rms is 1, that is good enough to guide a search. */
static const double NOISE_REACH = 5;

/* To muParser, each call of noise() is a variable. */
typedef struct {
  muParserHandle_t parser;
  double at[COORDINATE_COUNT];
  int noises;
  Noise *noise[MOST_NOISES];
  double noise_value[MOST_NOISES];
  double noise_arguments[MOST_NOISES][2];
  int readings;
  Reading reading[MOST_READINGS];
  const Spline *profiles;
  const Expression *expression;
} Formula;

/* The profiles of the formula that muParser is at. It gives a function nothing but numbers. */
static _Thread_local const Spline *profiles_in_use;

static double call_profile(double number, double x) {
  return profile_at(&profiles_in_use[(int)number], x);
}

static double square(double x) {
  return x * x;
}

typedef struct {
  const Builtin *function; /* NULL for a plain bracket */
  int arguments;
  bool compared; /* since the last comma or logical operator */
  bool of_profile;
  bool joined; /* the present operand follows && or || */
} Bracket;

/* One pass over a formula, which checks it, defines its names and spells it as muParser wants. */
typedef struct {
  Pool *pool;
  const Scope *scope;
  Formula *formula;
  const char *rest;       /* the text after the present token */
  bool after_value;       /* so an operator comes next */
  const Builtin *calling; /* the function whose bracket comes next */
  Bracket *open;
  int depth;
  unsigned arguments;
  Token *token; /* the present one, in the list for the expression */
} Scan;

#define REFUSE(...) status_error(STATUS_REFUSED, __VA_ARGS__)

static Status refuse_name(const Scan *scan, const char *name) {
  const Scope *scope = scan->scope;
  if (!strcmp(name, "nan") || !strcmp(name, "inf") || !strcmp(name, "infinity"))
    return REFUSE("%s is not a finite number: give one", name);
  if (!strcmp(name, "e")) return REFUSE("unknown name e: write exp(1) for Euler's number, or define -let_e");
  if (!strcmp(name, "noise"))
    return REFUSE("unknown name noise: write noise(seed, modes) for the function, or define -let_noise");

  if (!strcmp(name, "profile"))
    return REFUSE("unknown name profile: write profile(\"FILE\", x) for a table, or define -let_profile");
  Nearest nearest = nearest_to(name);
  char usable[MAX_NAME] = "", *end = usable;
  bool is_coordinate = false;
  for (int i = 0; i < scope->constant_count; i++) nearest_offer(&nearest, scope->constants[i].name);
  for (int c = 0; c < COORDINATE_COUNT; c++) {
    const char *coordinate = coordinate_name((Coordinate)c);
    is_coordinate |= !strcmp(name, coordinate);
    if (!(scope->coordinates & 1U << c)) continue;
    nearest_offer(&nearest, coordinate);
    end = stpcpy(stpcpy(end, coordinate), ", ");
  }
  if (is_coordinate) return REFUSE("unknown name %s here: use only %spi and -let_ constants", name, usable);
  nearest_offer(&nearest, "pi");
  nearest_offer(&nearest, "noise");
  for (const Builtin *builtin = builtins; builtin->name; builtin++) nearest_offer(&nearest, builtin->name);
  if (2 * nearest.distance <= (int)strlen(name))
    return REFUSE("unknown name %s: did you mean %s? Or define it with -let_%s", name, nearest.name, name);
  return REFUSE("unknown name %s: use %spi and the usual functions, or define it with -let_%s", name, usable,
                name);
}

/* Takes the argument of noise() that follows the present ( or comma, and that `end` must close. */
static Status scan_noise_argument(Scan *scan, const char *what, char end, double least, double most,
                                  double *value) {
  const char *first = ++scan->rest;
  for (int depth = 0; *scan->rest && (depth > 0 || !strchr(",)", *scan->rest)); scan->rest++)
    depth += (*scan->rest == '(') - (*scan->rest == ')');
  if (*scan->rest != end) return REFUSE("noise takes two arguments: write noise(seed, modes)");
  Scope constants = {.constant_count = scan->scope->constant_count, .constants = scan->scope->constants};
  const char *text = pool_print(scan->pool, "%.*s", (int)(scan->rest - first), first);
  if (formula_number(text, &constants, value) != STATUS_OK)
    return REFUSE("in the %s of noise(seed, modes), %s", what, status_message());
  double whole = round(*value);
  if (fabs(*value - whole) > 1e-14 * fabs(whole) || whole < least || whole > most)
    return REFUSE("the %s of noise(seed, modes) must be a whole number from %.15g to %.15g, not %.15g", what,
                  least, most, *value);
  *value = whole;
  return STATUS_OK;
}

/* Takes a whole call, and spells it as a variable. That has a capital, which no other name keeps. */
static Status scan_noise(Scan *scan, char *name) {
  const Scope *scope = scan->scope;
  Formula *formula = scan->formula;
  unsigned space = 0;
  for (int a = 0; a < scope->space_axes; a++) space |= 1U << scope->space[a].coordinate;
  if (!space || (space & ~scope->coordinates))
    return REFUSE("noise() is a function of space, and this value cannot vary in space: use it in a formula "
                  "such as -f0 or -Ex0");
  double seed = 0, modes = 0;
  TRY(scan_noise_argument(scan, "seed", ',', -1e12, 1e12, &seed));
  TRY(scan_noise_argument(scan, "modes", ')', 1, noise_most_modes(scope->space_axes), &modes));
  scan->rest += 1 + strspn(scan->rest + 1, " ");

  int n = 0;
  while (n < formula->noises &&
         (formula->noise_arguments[n][0] != seed || formula->noise_arguments[n][1] != modes))
    n++;
  if (n == MOST_NOISES) return REFUSE("a formula can call noise() at most %d times: use fewer", MOST_NOISES);
  snprintf(name, MAX_NAME, "N%d", n);
  if (n == formula->noises) {
    mupDefineVar(formula->parser, name, &formula->noise_value[formula->noises++]);
    formula->noise[n] =
        noise_create(scan->pool, scope->space, scope->space_axes, (long long)seed, (int)modes);
    formula->noise_arguments[n][0] = seed;
    formula->noise_arguments[n][1] = modes;
  }
  *scan->token = (Token){.kind = TOKEN_VALUE, .value = {-NOISE_REACH, NOISE_REACH}};
  scan->arguments |= space;
  scan->after_value = true;
  return STATUS_OK;
}

/* Takes a call up to its comma, and spells the file as its number. */
static Status scan_profile(Scan *scan, FileArgument file, char *token) {
  const Scope *scope = scan->scope;
  int p = 0;
  while (p < scope->profile_count && (strlen(scope->profiles[p].path) != (size_t)file.length ||
                                      strncmp(scope->profiles[p].path, file.name, file.length) != 0))
    p++;
  scan->rest = file.end + strspn(file.end, " ");
  if (p == scope->profile_count || *scan->rest != ',')
    return REFUSE("profile takes a file and a place: write profile(\"FILE\", x)");
  if (scan->after_value) return REFUSE("an operator is missing before profile: write * for a product");
  scan->rest += 1 + strspn(scan->rest + 1, " ");
  mupDefineFun2(scan->formula->parser, "P", call_profile, true);
  snprintf(token, MAX_NAME, "P(%d,", p);
  *scan->token = (Token){.kind = TOKEN_PROFILE, .profile = &scope->profiles[p]};
  scan->open[++scan->depth] = (Bracket){.arguments = 1, .of_profile = true};
  return STATUS_OK;
}

static Status scan_reading(Scan *scan, const char *name) {
  Formula *formula = scan->formula;
  Reading named, *reading = formula->reading;
  TRY(reading_of_name(&scan->scope->readable, name, &named));
  while (reading < formula->reading + formula->readings &&
         (reading->kind != named.kind || reading->species != named.species))
    reading++;
  formula->readings += reading == formula->reading + formula->readings;
  *reading = named;
  mupDefineVar(formula->parser, name, &reading->value);
  *scan->token = (Token){.kind = TOKEN_READING, .reading = reading};
  return STATUS_OK;
}

static bool is_constant(const Scope *scope, const char *name) {
  for (int i = 0; i < scope->constant_count; i++)
    if (!strcasecmp(name, scope->constants[i].name)) return true;
  return false;
}

static Status scan_name(Scan *scan, char *name) {
  if (!strcmp(name, "profile") && *scan->rest == '(')
    return REFUSE("profile takes a file and a place: write profile(\"FILE\", x)");
  if (!strcmp(name, "noise") && *scan->rest == '(') return scan_noise(scan, name);
  muParserHandle_t parser = scan->formula->parser;
  const Builtin *function = scan->calling =
      *scan->rest != '(' && is_constant(scan->scope, name) ? NULL : builtin_find(name);
  if (function) {
    if (*scan->rest != '(') return REFUSE("%s is a function: write %s(...)", name, name);
    *scan->token = (Token){.kind = TOKEN_FUNCTION, .function = function};
    *name = (char)(function->shares_name ? toupper(*name) : *name);
    if (function->of_one) mupDefineFun1(parser, name, function->of_one, true);
    if (function->of_two) mupDefineFun2(parser, name, function->of_two, true);
    if (function->of_many) mupDefineMultFun(parser, name, function->of_many, true);
    return STATUS_OK;
  }
  scan->after_value = true;
  const Constant *constant = is_pi(name) ? &(const Constant){name, M_PI} : NULL;
  for (int i = 0; i < scan->scope->constant_count; i++)
    if (!strcasecmp(name, scan->scope->constants[i].name)) constant = &scan->scope->constants[i];
  for (int c = 0; c < COORDINATE_COUNT; c++) {
    if (!(scan->scope->coordinates & 1U << c) || strcmp(name, coordinate_name((Coordinate)c)) != 0) continue;
    if (constant)
      return REFUSE(
          "%s is both a coordinate and -let_%s, since letter case does not count: rename the constant", name,
          constant->name);
    scan->arguments |= 1U << c;
    *scan->token = (Token){.kind = TOKEN_COORDINATE, .coordinate = (Coordinate)c};
    mupDefineVar(parser, name, &scan->formula->at[c]);
    return STATUS_OK;
  }
  if (!constant) return reading_is_named(name) ? scan_reading(scan, name) : refuse_name(scan, name);
  mupDefineConst(parser, name, constant->value);
  *scan->token = (Token){.kind = TOKEN_VALUE, .value = {constant->value, constant->value}};
  return STATUS_OK;
}

static Status scan_number(Scan *scan, char *number) {
  char *exponent = strchr(number, 'd');
  if (exponent) *exponent = 'e';
  scan->after_value = true;
  const double value = strtod(number, NULL);
  *scan->token = (Token){.kind = TOKEN_VALUE, .value = {value, value}};
  if (isfinite(value)) return STATUS_OK;
  return REFUSE("%s overflows: keep numbers below 1e308", number);
}

static Status scan_comma(Scan *scan) {
  Bracket *bracket = &scan->open[scan->depth];
  const Builtin *function = bracket->function;
  scan->after_value = false;
  bracket->arguments++;
  if (function && (function->of_many || (function->of_two && bracket->arguments == 2))) return STATUS_OK;
  if (bracket->of_profile) return REFUSE("profile takes a file and one place: write profile(\"FILE\", x)");
  if (isdigit((unsigned char)*scan->rest))
    return REFUSE("a comma stands where one value is expected: for a decimal comma write a point, as in 0.5");
  return REFUSE("a comma stands where one value is expected: remove it, or check the brackets");
}

static Status scan_closing(Scan *scan) {
  if (scan->depth == 0) return REFUSE("a ) has no ( before it: balance the brackets");
  const Bracket *bracket = &scan->open[scan->depth--];
  if (bracket->function && bracket->function->of_two && bracket->arguments < 2)
    return REFUSE("%s takes two arguments: write %s(a, b)", bracket->function->name, bracket->function->name);
  return STATUS_OK;
}

static Status scan_operator(Scan *scan, char *token) {
  if (!strcmp(token, "=")) return REFUSE("a formula cannot assign with =: remove it, or compare with ==");
  if (!strchr("+-*/^<>?:,)", *token) && !(token[1] && strchr("=!&|", *token) && strchr("=&|", token[1])))
    return REFUSE("the character '%s' has no meaning in a formula: use letters a to z, digits, round "
                  "brackets and + - * / ^",
                  (unsigned char)*token < ' ' ? "?" : token);
  if (!scan->after_value && *token != '+' && *token != '-')
    return REFUSE("a value is missing before %s: complete the formula", token);
  Bracket *bracket = &scan->open[scan->depth];
  bool compares = strchr("<>=!", *token);
  if (compares && bracket->compared)
    return REFUSE("comparisons do not chain: for a < x < b write (a < x && x < b)");
  if (compares || strchr("&|?:,", *token)) bracket->compared = compares;
  if (*token == ',') return scan_comma(scan);
  if (*token == ')') return scan_closing(scan);
  if (!strcmp(token, "**")) memcpy(token, "^", 2);
  scan->after_value = false;
  return STATUS_OK;
}

static Status scan_token(Scan *scan, char *token) {
  bool is_number = token_number_length(token), is_name = spelling_name_length(token);
  if (!is_number && !is_name && *token != '(') return scan_operator(scan, token);
  if (scan->after_value)
    return REFUSE("an operator is missing before %s: write * for a product, and commas between entries",
                  token);
  if (is_number) return scan_number(scan, token);
  if (is_name) return scan_name(scan, token);
  scan->open[++scan->depth] = (Bracket){.function = scan->calling, .arguments = 1};
  scan->calling = NULL;
  return STATUS_OK;
}

/* muParser cuts constant operands of && and || to integers, so that 0.5 && 1 would be false. Each operand
 * therefore gets this after it, which binds more tightly than they do, and no more tightly than the operand.
 */
#define AS_CONDITION "!=0"

/* Whether a token, or "" for the end of the text, comes just after an operand of && or ||. */
static bool ends_condition(Scan *scan, const char *token) {
  if (*token && !strchr("&|?:,)", *token)) return false;
  Bracket *bracket = &scan->open[scan->depth];
  bool was_joined = bracket->joined;
  bracket->joined = *token == '&' || *token == '|';
  return was_joined || bracket->joined;
}

/* Scans the next token, and spells it in `token`. What must stand before it goes to `out`. */
static Status scan_next(Scan *scan, char *token, char **out) {
  const FileArgument file = token_file_argument(scan->rest);
  if (file.name) return scan_profile(scan, file, token);
  size_t length = token_length(scan->rest);
  if (length > MAX_NAME) return REFUSE("a name or number has over %d characters: shorten it", MAX_NAME);
  for (size_t i = 0; i < length; i++) token[i] = (char)tolower((unsigned char)scan->rest[i]);
  scan->rest += length + strspn(scan->rest + length, " ");
  if (ends_condition(scan, token)) *out = stpcpy(*out, AS_CONDITION);
  *scan->token = (Token){.kind = TOKEN_MARK};
  return scan_token(scan, token);
}

/* `out` has room for the text, with AS_CONDITION after each character. */
static Status scan_text(Scan *scan, char *out) {
  const char *start = out;
  for (scan->rest += strspn(scan->rest, " "); *scan->rest;) {
    char token[MAX_NAME + 1] = "";
    TRY(scan_next(scan, token, &out));
    memcpy(scan->token++->mark, token, 2);

    /* muParser takes no run of signs, as in 1 - -x. */
    if (out > start && strchr("+-", out[-1]) && strchr("+-", *token)) token[0] = *--out == *token ? '+' : '-';
    out = stpcpy(out, token);
  }
  if (!scan->after_value)
    return REFUSE("a value is missing at the end: complete the formula on the same line");
  if (scan->depth > 0) return REFUSE("a ( is never closed: balance the brackets");
  if (ends_condition(scan, "")) stpcpy(out, AS_CONDITION);
  return STATUS_OK;
}

/* muParser takes pow() for the square of a bracket, which is most of the time of a drifting Maxwellian. So
 * that square is spelt as an operator of its own, with the same value. */
static void spell_squares(muParserHandle_t parser, char *text) {
  mupDefinePostfixOprt(parser, "##", square, true);
  for (; (text = strstr(text, ")^2")); text++)
    if (!text[3] || !strchr(DIGITS ".e^", text[3])) text[1] = text[2] = '#';
}

static double evaluate(void *context, const double at[COORDINATE_COUNT]) {
  Formula *formula = context;
  memcpy(formula->at, at, sizeof formula->at);
  for (int n = 0; n < formula->noises; n++) formula->noise_value[n] = noise_at(formula->noise[n], at);
  if (formula->profiles) profiles_in_use = formula->profiles;
  return mupEval(formula->parser);
}

static Bounds bound(void *context, int part, const Bounds box[COORDINATE_COUNT]) {
  return expression_bounds(((const Formula *)context)->expression, part, box);
}

static Status compile(Pool *pool, const char *text, const Scope *scope, Function *function) {
  SCRATCH_SCOPE;
  Formula *formula = pool_new(pool, sizeof *formula);
  formula->parser = mupCreate(muBASETYPE_FLOAT);
  status_require_zero(!formula->parser, "mupCreate");
  pool_adopt(pool, formula->parser, mupRelease);
  mupClearFun(formula->parser);
  mupClearConst(formula->parser);

  Scan scan = {.pool = pool,
               .scope = scope,
               .formula = formula,
               .rest = text,
               .open = SCRATCH(Bracket, strlen(text) + 1)};
  scan.open[0] = (Bracket){0};
  const Token *tokens = scan.token = SCRATCH(Token, strlen(text) + 1);
  char *spelt = SCRATCH(char, (strlen(text) + 1) * sizeof AS_CONDITION);
  TRY(scan_text(&scan, spelt));
  spell_squares(formula->parser, spelt);
  profiles_in_use = formula->profiles = scope->profile_count ? scope->profiles : NULL;
  mupSetExpr(formula->parser, spelt);
  mupEval(formula->parser); /* the first evaluation parses */
  if (mupError(formula->parser))
    return REFUSE("the formula cannot be read: write a choice as (condition ? a : b), with all three parts");
  *scan.token = (Token){.kind = TOKEN_MARK};
  formula->expression = expression_parse(pool, tokens);
  *function = (Function){evaluate,
                         formula,
                         scan.arguments,
                         function->origin,
                         expression_parts(formula->expression),
                         bound,
                         .readings = formula->readings,
                         .reading = formula->reading};
  const unsigned terms = expression_terms(formula->expression);
  if (formula->readings && !(terms & NONLINEAR_IN_READINGS) && !(scan.arguments & 1U << AT_TIME))
    readings_split(pool, terms & FREE_OF_READINGS, function);
  return STATUS_OK;
}

/* Appends the text, with each piece in brackets in place of its name. Returns false if there is no room. */
static bool write_out(const Scope *scope, const char *text, char **out, const char *end) {
  for (size_t length = 0; *text; text += length) {
    length = token_length(text);
    const NamedPiece *piece = NULL;
    for (int p = 0; p < scope->piece_count; p++)
      if (formula_starts_with(text, scope->pieces[p].name)) piece = &scope->pieces[p];
    if (length >= (size_t)(end - *out)) return false;
    if (!piece)
      *out = (char *)memcpy(*out, text, length) + length;
    else if (!write_out(scope, "(", out, end) || !write_out(scope, piece->text, out, end) ||
             !write_out(scope, ")", out, end))
      return false;
  }
  return true;
}

/* Names the piece whose own text has the fault, if one has. */
static Status blame_pieces(Pool *pool, const char *text, const Scope *scope) {
  const char *fault = pool_print(pool, "%s", status_message());
  for (const NamedPiece *piece = scope->pieces; piece < scope->pieces + scope->piece_count; piece++)
    if (formula_names(text, piece->name) &&
        formula_compile(pool, piece->text, scope, &(Function){0}) != STATUS_OK)
      return REFUSE("in %s, %s", piece->origin, status_message());
  return REFUSE("%s", fault);
}

Status formula_compile(Pool *pool, const char *text, const Scope *scope, Function *function) {
  SCRATCH_SCOPE;
  char *whole = SCRATCH(char, LONGEST_FORMULA + 1), *end = whole;
  if (!write_out(scope, text, &end, whole + LONGEST_FORMULA))
    return REFUSE("with its pieces written out, the formula has over %d bytes: use them fewer times",
                  LONGEST_FORMULA);
  *end = 0;
  return compile(pool, whole, scope, function) == STATUS_OK ? STATUS_OK : blame_pieces(pool, text, scope);
}

const Spline *formula_overreaches(const Function *function, const Bounds box[COORDINATE_COUNT],
                                  Bounds *asked) {
  return expression_overreaches(((const Formula *)function->context)->expression, box, asked);
}

Status formula_number(const char *text, const Scope *scope, double *value) {
  Pool pool = {0};
  Function function = {0};
  Status status = formula_compile(&pool, text, scope, &function);
  if (function.evaluate) *value = function.evaluate(function.context, (double[COORDINATE_COUNT]){0});
  pool_release(&pool);
  if (status != STATUS_OK || isfinite(*value)) return status;
  return REFUSE("the value %s: give a finite number", isnan(*value) ? "is not a number" : "overflows");
}
