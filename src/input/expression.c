#include "input/expression.h"

#include <math.h>
#include <string.h>

#include "base/partition.h"

enum { MOST_PARTS = 64 };

/* A token with its operands. A sign is 0 + x or 0 - x, and min(a, b, c) is min(min(a, b), c). */
struct Expression {
  Token token;
  Expression *operand[3];
  Range parts; /* those that lie within it */
};

/* ---- Parsing, by recursive descent */

typedef struct {
  Pool *pool;
  const Token *next;
} Parser;

static bool is_mark(const Token *token, const char *mark) {
  return token->kind == TOKEN_MARK && !strcmp(token->mark, mark);
}

/* Takes the next token if it is one of the marks, each of which stands between blanks. */
static const Token *take(Parser *parser, const char *marks) {
  const Token *token = parser->next;
  for (const char *at = marks;
       token->kind == TOKEN_MARK && *token->mark && (at = strstr(at + 1, token->mark));)
    if (at[-1] == ' ' && at[strlen(token->mark)] == ' ') return parser->next++;
  return NULL;
}

static Expression *node(Parser *parser, const Token *token, Expression *first, Expression *second) {
  Expression *expression = pool_new(parser->pool, sizeof *expression);
  *expression = (Expression){*token, {first, second}, {0}};
  return expression;
}

static Expression *parse_choice(Parser *parser);

static Expression *parse_atom(Parser *parser) {
  const Token *token = parser->next++;
  if (token->kind == TOKEN_VALUE || token->kind == TOKEN_COORDINATE || token->kind == TOKEN_READING)
    return node(parser, token, NULL, NULL);
  take(parser, token->kind == TOKEN_FUNCTION ? " ( " : " ");
  Expression *inside = parse_choice(parser);
  if (token->kind == TOKEN_PROFILE || (token->kind == TOKEN_FUNCTION && token->function->of_one))
    inside = node(parser, token, inside, NULL);
  while (take(parser, " , ")) inside = node(parser, token, inside, parse_choice(parser));
  take(parser, " ) ");
  return inside;
}

/* -x^2 is -(x^2), and a^b^c is a^(b^c). */
static Expression *parse_factor(Parser *parser) {
  const Token *sign = take(parser, " + - ");
  if (sign)
    return node(parser, sign, node(parser, &(Token){.kind = TOKEN_VALUE}, NULL, NULL), parse_factor(parser));
  Expression *base = parse_atom(parser);
  const Token *power = take(parser, " ^ ");
  return power ? node(parser, power, base, parse_factor(parser)) : base;
}

static Expression *parse_level(Parser *parser, int level) {
  static const char *const loosest_first[] = {" || ", " && ", " < > <= >= == != ", " + - ", " * / ", NULL};
  if (!loosest_first[level]) return parse_factor(parser);
  Expression *left = parse_level(parser, level + 1);
  for (const Token *mark; (mark = take(parser, loosest_first[level]));)
    left = node(parser, mark, left, parse_level(parser, level + 1));
  return left;
}

static Expression *parse_choice(Parser *parser) {
  Expression *condition = parse_level(parser, 0);
  const Token *mark = take(parser, " ? ");
  if (!mark) return condition;
  Expression *choice = node(parser, mark, parse_choice(parser), NULL);
  take(parser, " : ");
  choice->operand[1] = parse_choice(parser);
  choice->operand[2] = condition;
  return choice;
}

/* The parts are the terms of the sums, and the branches of the choices, in which the whole formula is linear.
 */
static void number_parts(Expression *expression, bool is_term, int *count) {
  const Token *token = &expression->token;
  const bool splits = is_mark(token, "+") || is_mark(token, "-") || is_mark(token, "?");
  const bool is_zero = token->kind == TOKEN_VALUE && token->value.lower == 0 && token->value.upper == 0;
  expression->parts.first = *count;
  if (splits || is_mark(token, "*") || is_mark(token, "/"))
    number_parts(expression->operand[0], splits, count);
  if (splits || is_mark(token, "*")) number_parts(expression->operand[1], splits, count);
  if (is_term && !is_zero && *count == expression->parts.first) ++*count;
  expression->parts.count = *count - expression->parts.first;
}

const Expression *expression_parse(Pool *pool, const Token *tokens) {
  Expression *root = parse_choice(&(Parser){pool, tokens});
  number_parts(root, true, &(int){0});
  return root;
}

int expression_parts(const Expression *expression) {
  return min_int(expression->parts.count, MOST_PARTS);
}

/* ---- Interval arithmetic */

static const Bounds ANYTHING = {-INFINITY, INFINITY};

static Bounds between(double a, double b) {
  return isnan(a) || isnan(b) ? ANYTHING : (Bounds){fmin(a, b), fmax(a, b)};
}

static Bounds either(Bounds a, Bounds b) {
  return (Bounds){fmin(a.lower, b.lower), fmax(a.upper, b.upper)};
}

static bool is_point(Bounds a) {
  return a.lower == a.upper;
}

static bool holds_zero(Bounds a) {
  return a.lower <= 0 && a.upper >= 0;
}

static bool is_zero(Bounds a) {
  return is_point(a) && a.lower == 0;
}

static Bounds magnitude(Bounds a) {
  return holds_zero(a) ? (Bounds){0, fmax(-a.lower, a.upper)} : between(fabs(a.lower), fabs(a.upper));
}

static Bounds truth(bool surely, bool possibly) {
  return (Bounds){surely, possibly};
}

/* An infinite bound stands for a finite value, so that zero times it is zero. */
static double times(double a, double b) {
  return a == 0 || b == 0 ? 0 : a * b;
}

static Bounds at_corners(double (*function)(double, double), Bounds a, Bounds b) {
  return either(between(function(a.lower, b.lower), function(a.lower, b.upper)),
                between(function(a.upper, b.lower), function(a.upper, b.upper)));
}

static Bounds power(Bounds base, Bounds exponent) {
  const bool whole = is_point(exponent) && exponent.lower == rint(exponent.lower);
  if (whole && fmod(exponent.lower, 2) == 0) return at_corners(pow, magnitude(base), exponent);
  if (whole) return exponent.lower < 0 && holds_zero(base) ? ANYTHING : at_corners(pow, base, exponent);
  return base.lower < 0 && !is_point(exponent)
             ? ANYTHING
             : at_corners(pow, (Bounds){fmax(base.lower, 0), base.upper}, exponent);
}

/* Of sin(x + phase), whose values at the ends are given. */
static Bounds wave(Bounds x, double phase, Bounds ends) {
  const double first = (x.lower + phase) / (2 * M_PI), last = (x.upper + phase) / (2 * M_PI);
  if (!(last - first < 1)) return (Bounds){-1, 1};
  return (Bounds){floor(last - 0.75) > floor(first - 0.75) ? -1 : ends.lower,
                  floor(last - 0.25) > floor(first - 0.25) ? 1 : ends.upper};
}

static Bounds call(const Builtin *function, Bounds a, Bounds b) {
  if (function->of_many)
    return between(function->of_many((double[]){a.lower, b.lower}, 2),
                   function->of_many((double[]){a.upper, b.upper}, 2));
  if (function->shape == SHAPE_EVEN) a = magnitude(a);
  const Bounds ends = function->of_one ? between(function->of_one(a.lower), function->of_one(a.upper))
                                       : at_corners(function->of_two, a, b);
  switch (function->shape) {
  case SHAPE_MONOTONE:
  case SHAPE_EVEN:
    return ends;
  case SHAPE_SINE:
  case SHAPE_COSINE:
    return wave(a, function->shape == SHAPE_SINE ? 0 : M_PI / 2, ends);
  case SHAPE_POWER:
    return power(a, b);
  case SHAPE_MODULO:
    return is_point(b) && floor(a.lower / b.lower) == floor(a.upper / b.lower) ? ends
                                                                               : either((Bounds){0, 0}, b);
  case SHAPE_OTHER:
    break;
  }
  return is_point(a) && is_point(b) ? ends : ANYTHING;
}

static Bounds operate(const char *mark, Bounds a, Bounds b) {
  const bool same = is_point(a) && is_point(b) && a.lower == b.lower,
             apart = a.upper < b.lower || b.upper < a.lower;
  switch (*mark) {
  case '+':
    return between(a.lower + b.lower, a.upper + b.upper);
  case '-':
    return between(a.lower - b.upper, a.upper - b.lower);
  case '*':
    return at_corners(times, a, b);
  case '/':
    return at_corners(times, a, holds_zero(b) ? ANYTHING : between(1 / b.lower, 1 / b.upper));
  case '^':
    return power(a, b);
  case '<':
    return mark[1] ? truth(a.upper <= b.lower, a.lower <= b.upper)
                   : truth(a.upper < b.lower, a.lower < b.upper);
  case '>':
    return operate(mark[1] ? "<=" : "<", b, a);
  case '=':
    return truth(same, !apart);
  case '!':
    return truth(apart, !same);
  case '&':
    return truth(!holds_zero(a) && !holds_zero(b), !is_zero(a) && !is_zero(b));
  default:
    return truth(!holds_zero(a) || !holds_zero(b), !is_zero(a) || !is_zero(b));
  }
}

static bool holds_part(const Expression *expression, int part) {
  return part >= expression->parts.first && part < expression->parts.first + expression->parts.count;
}

Bounds expression_bounds(const Expression *expression, int part, const Bounds box[COORDINATE_COUNT]) {
  const Token *token = &expression->token;
  if (token->kind == TOKEN_VALUE) return token->value;
  if (token->kind == TOKEN_COORDINATE) return box[token->coordinate];
  if (token->kind == TOKEN_READING) return (Bounds){token->reading->value, token->reading->value};
  Expression *const *operand = expression->operand;
  const bool splits = token->kind == TOKEN_MARK && strchr("+-?", *token->mark);
  Bounds of[2] = {0};
  for (int k = 0; k < 2 && operand[k]; k++)
    if (!splits || !holds_part(operand[!k], part)) of[k] = expression_bounds(operand[k], part, box);
  if (token->kind == TOKEN_PROFILE) return profile_bounds(token->profile, of[0]);
  if (token->kind == TOKEN_FUNCTION) return call(token->function, of[0], of[1]);
  if (!operand[2]) return operate(token->mark, of[0], of[1]);
  const Bounds condition = expression_bounds(operand[2], part, box);
  return is_zero(condition) ? of[1] : holds_zero(condition) ? either(of[0], of[1]) : of[0];
}

/* ---- What a formula is made of */

unsigned expression_terms(const Expression *expression) {
  const Token *token = &expression->token;
  if (token->kind == TOKEN_READING) return LINEAR_IN_READINGS;
  if (token->kind == TOKEN_VALUE && is_zero(token->value)) return 0;
  unsigned of[3] = {0};
  bool reads[3] = {0};
  for (int k = 0; k < 3 && expression->operand[k]; k++)
    reads[k] = (of[k] = expression_terms(expression->operand[k])) > FREE_OF_READINGS;
  if (is_mark(token, "+") || is_mark(token, "-") || (is_mark(token, "?") && !reads[2])) return of[0] | of[1];
  if (!reads[0] && !reads[1] && !reads[2]) return FREE_OF_READINGS;
  if ((is_mark(token, "*") || is_mark(token, "/")) && !reads[1]) return of[0];
  return is_mark(token, "*") && !reads[0] ? of[1] : NONLINEAR_IN_READINGS;
}

/* Within a choice it may well be asked only for what it has. */
const Spline *expression_overreaches(const Expression *expression, const Bounds box[COORDINATE_COUNT],
                                     Bounds *asked) {
  const Token *token = &expression->token;
  if (token->kind == TOKEN_PROFILE && expression_terms(expression->operand[0]) <= FREE_OF_READINGS) {
    *asked = expression_bounds(expression->operand[0], -1, box);
    if (isfinite(asked->upper - asked->lower) && !profile_covers(token->profile, *asked))
      return token->profile;
  }
  const Spline *found = NULL;
  for (int k = 0; k < 2 && expression->operand[k] && !is_mark(token, "?") && !found; k++)
    found = expression_overreaches(expression->operand[k], box, asked);
  return found;
}
