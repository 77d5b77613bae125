#include "../support/harness.h"

#include <math.h>
#include <string.h>

#include "base/random.h"
#include "dg/peak.h"
#include "input/formula.h"

static const double at[COORDINATE_COUNT] = {[AT_X] = 0.75, [AT_VX] = -1.25};
static const Scope scope = {
    .coordinates = 1U << AT_X | 1U << AT_VX, .constant_count = 1, .constants = &(const Constant){"Alpha", 3}};

static double value_of(const char *text) {
  Pool pool = {0};
  Function function = {0};
  if (formula_compile(&pool, text, &scope, &function)) fail_msg("%s: %s", text, status_message());
  double value = function.evaluate ? function.evaluate(function.context, at) : NAN;
  pool_release(&pool);
  return value;
}

static void formulas_mean_what_mathematics_does(void **state) {
  (void)state;
  const struct {
    const char *text;
    double value;
  } cases[] = {
      {"pi", M_PI},
      {"_PI", M_PI},
      {"-x^2", -0.5625},
      {"-2^2", -4},
      {"-2**2", -4},
      {"2^3^2", 512},
      {"2^-2*3", 0.75},
      {"1/2", 0.5},
      {"1 - -x", 1.75},
      {"--x", 0.75},
      {"2*-+x", -1.5},
      {"1.0d-3", 1e-3},
      {"5.D+2", 500},
      {".5E1", 5},
      {"1e-999", 0},
      {"ALPHA*Vx", -3.75},
      {"Sqrt (4)", 2},
      {"log(exp(2))", 2},
      {"erf(x)", erf(0.75)},
      {"mod(vx, 1)", 0.75},
      {"max(0,5)", 5},
      {"min(x, vx, 0)", -1.25},
      {"heaviside(vx) + heaviside(0)", 0.5},
      {"(0 < x && x < 1) ? 2 : 3", 2},
      {"x == 1 || vx != 0", 1},
      {"x*(vx < 0)", 0.75},
  };
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
    if (value_of(cases[i].text) != cases[i].value)
      fail_msg("%s is %.17g", cases[i].text, value_of(cases[i].text));
}

/* muParser works out what is constant beforehand, by other code than the rest. */
static void whatever_is_not_zero_is_true_in_constants_as_in_variables(void **state) {
  (void)state;
  const struct {
    const char *text;
    bool truth;
  } operands[] = {{"0", false},     {"0.5", true},    {"-alpha/4", true},     {"4294967296", true},
                  {"1e-300", true}, {"x", true},      {"x - 0.75", false},    {"2 < 1", false},
                  {"1 != 2", true}, {"2 == 2", true}, {"(0.5 || 0)/2", true}, {"min(0.5 && 1, 0.25)", true}};
  enum { COUNT = sizeof operands / sizeof *operands };
  for (int i = 0; i < COUNT * COUNT; i++) {
    const char *a = operands[i / COUNT].text, *b = operands[i % COUNT].text;
    bool p = operands[i / COUNT].truth, q = operands[i % COUNT].truth;
    Pool pool = {0};
    assert_near(value_of(pool_print(&pool, "%s && %s", a, b)), p && q, 0);
    assert_near(value_of(pool_print(&pool, "3*(%s || %s)", a, b)), 3 * (p || q), 0);
    assert_near(value_of(pool_print(&pool, "%s || 0.5 && %s ? 0.25 : 7", a, b)), p || q ? 0.25 : 7, 0);
    assert_near(value_of(pool_print(&pool, "%s ? %s && 0.5 : 0.25", a, b)), p ? q : 0.25, 0);
    assert_near(value_of(pool_print(&pool, "max(%s && %s, 0.25)", a, b)), p && q ? 1 : 0.25, 0);
    pool_release(&pool);
  }
}

static void no_function_hides_a_nan(void **state) {
  (void)state;
  assert_true(isnan(value_of("max(1, sqrt(vx))")));
  assert_true(isnan(value_of("min(sqrt(vx), 1)")));
  assert_true(isnan(value_of("heaviside(sqrt(vx))")));
}

static void a_function_knows_its_arguments(void **state) {
  (void)state;
  Pool pool = {0};
  Function function = {0};
  assert_ok(formula_compile(&pool, "exp(alpha*vx)", &scope, &function));
  assert_int_equal(function.arguments, 1U << AT_VX);
  pool_release(&pool);
}

static void faulty_formulas_are_refused_with_their_fault(void **state) {
  (void)state;
  const char *cases[][2] = {
      {"1,5", "decimal comma"},
      {"exp(0,5*x)", "decimal comma"},
      {"x = 1", "cannot assign"},
      {"2x", "operator is missing before x"},
      {"x(1)", "operator is missing"},
      {"1 000", "operator is missing"},
      {"(x", "never closed"},
      {"x)", "has no ("},
      {"x +", "missing at the end"},
      {"x */ 2", "missing before /"},
      {"sin x", "write sin(...)"},
      {"sin()", "missing before )"},
      {"atan2(x)", "two arguments"},
      {"alpah", "did you mean Alpha"},
      {"sqr(x)", "did you mean sqrt"},
      {"vy", "use only x, vx, pi"},
      {"e^x", "exp(1)"},
      {"1e999", "overflows"},
      {"NaN", "not a finite number"},
      {"0 < x < 1", "do not chain"},
      {"x > 0 ? 1", "all three parts"},
      {"x & 1", "'&'"},
      {"[x]", "'['"},
      {"x\u00B2", "'\u00B2'"},
  };
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    Pool pool = {0};
    Status status = formula_compile(&pool, cases[i][0], &scope, &(Function){0});
    pool_release(&pool);
    if (status != STATUS_REFUSED || !strstr(status_message(), cases[i][1]))
      fail_msg("%s gave %d: %s", cases[i][0], status, status_message());
  }
}

typedef enum { BINDS_SUM, BINDS_PRODUCT, BINDS_SIGN, BINDS_POWER, BINDS_ATOM } Binding;

typedef struct {
  const char *text;
  double value;
  Binding binding;
} Term;

static const char *enclosed(Pool *pool, Term term, Binding needed) {
  return term.binding >= needed ? term.text : pool_print(pool, "(%s)", term.text);
}

static Term joined(Pool *pool, Term a, const char *sign, Term b, double value, Binding binding) {
  const char *left = enclosed(pool, a, binding), *right = enclosed(pool, b, binding + 1);
  return (Term){pool_print(pool, "%s%s%s", left, sign, right), value, binding};
}

/* A random formula with no more brackets than it needs, and its value as C computes it. */
static Term random_term(Pool *pool, uint64_t key, int depth) {
  const Term atoms[] = {{"x", at[AT_X], BINDS_ATOM},
                        {"vx", at[AT_VX], BINDS_ATOM},
                        {"alpha", 3, BINDS_ATOM},
                        {"0.5", 0.5, BINDS_ATOM},
                        {"2", 2, BINDS_ATOM}};
  if (depth == 0 || random_key(key, 0) % 5 == 0) return atoms[random_key(key, 1) % 5];
  Term a = random_term(pool, random_key(key, 2), depth - 1),
       b = random_term(pool, random_key(key, 3), depth - 1);
  int power = (int)(random_key(key, 4) % 5);
  switch (random_key(key, 5) % 7) {
  case 0:
    return joined(pool, a, " + ", b, a.value + b.value, BINDS_SUM);
  case 1:
    return joined(pool, a, "-", b, a.value - b.value, BINDS_SUM);
  case 2:
    return joined(pool, a, "*", b, a.value * b.value, BINDS_PRODUCT);
  case 3:
    return fabs(b.value) < 0.1 ? a : joined(pool, a, "/", b, a.value / b.value, BINDS_PRODUCT);
  case 4:
    return (Term){pool_print(pool, "-%s", enclosed(pool, a, BINDS_SIGN)), -a.value, BINDS_SIGN};
  case 5:
    return (Term){pool_print(pool, "%s**%d", enclosed(pool, a, BINDS_ATOM), power), pow(a.value, power),
                  BINDS_POWER};
  default:
    return (Term){pool_print(pool, "tanh(%s)", a.text), tanh(a.value), BINDS_ATOM};
  }
}

/* muParser rearranges formulas for speed, and ranks a sign with a product. */
static void random_formulas_agree_with_c(void **state) {
  (void)state;
  for (uint64_t seed = 0; seed < 1000; seed++) {
    Pool pool = {0};
    Term term = random_term(&pool, random_key(7, seed), 4);
    double value = value_of(term.text);
    if (!(fabs(value - term.value) <= 1e-11 * (1 + fabs(term.value))))
      fail_msg("%s is %.17g, not %.17g", term.text, value, term.value);
    pool_release(&pool);
  }
}

/* Each has one part, so that its bounds are those of the whole. */
static void bounds_hold_every_value_in_a_box_and_close_on_a_point(void **state) {
  (void)state;
  const char *texts[] = {"exp(-x^2/2-vx**2)*2^-x*3",
                         "sin(3*x+vx)/(2+cos(5*x*vx))",
                         "abs(x-vx)^1.5*(x+1)^3*sech(vx)",
                         "(mod(x,0.7)<0.2 && vx>=0 || x==vx)*cosh(x)",
                         "atan(x>0 ? vx<1 ? x : -vx : 2^x^2)",
                         "min(x,vx,0.3)*max(-x,--vx)*pow(x,-2)",
                         "tan(x)*atan2(x,vx)*erfc(x)*floor(vx)*besselj0(x)",
                         "sqrt(1+x*x)*log(9+x/-2*vx)*heaviside(x-1)*(x!=1)"};
  for (size_t t = 0; t < sizeof texts / sizeof *texts; t++) {
    Pool pool = {0};
    Function function = {0};
    assert_ok(formula_compile(&pool, texts[t], &scope, &function));
    assert_int_equal(function.parts, 1);
    for (int trial = 0; trial < 400; trial++) {
      Bounds box[COORDINATE_COUNT], point[COORDINATE_COUNT];
      double inside[COORDINATE_COUNT];
      for (int c = 0; c < COORDINATE_COUNT; c++) {
        inside[c] = 4 * random_uniform(trial, c) - 2;
        box[c] = (Bounds){inside[c] - pow(random_uniform(trial, 10 + c), 4),
                          inside[c] + pow(random_uniform(trial, 20 + c), 4)};
        point[c] = (Bounds){inside[c], inside[c]};
      }
      const double value = function.evaluate(function.context, inside), slack = 1e-12 * (1 + fabs(value));
      const Bounds wide = function.bound(function.context, 0, box),
                   tight = function.bound(function.context, 0, point);
      if (!(wide.lower <= value + slack && value - slack <= wide.upper &&
            fabs(tight.lower - value) <= slack && fabs(tight.upper - value) <= slack))
        fail_msg("%s is %g, with the bounds %g to %g, and %g at the point", texts[t], value, wide.lower,
                 wide.upper, tight.lower);
    }
    pool_release(&pool);
  }
}

static void each_term_of_a_sum_has_a_peak_of_its_own(void **state) {
  (void)state;
  Pool pool = {0};
  Function function = {0};
  assert_ok(
      formula_compile(&pool, "2*(exp(-vx^2) - 1e-9*(abs(x-0.3)<1e-6)*(abs(vx-4)<1e-5))", &scope, &function));
  assert_int_equal(function.parts, 2);
  const Axis axes[2] = {axis_of(AT_X, 1000000, 0, 1), axis_of(AT_VX, 1000000, -5, 5)};
  const Gauss gauss = gauss_rule(1);
  const Peak beam = function_peak(&function, 1, axes, 2, &gauss, (Bounds){0, 1});
  assert_near(beam.size, 2e-9, 1e-20);
  assert_near(beam.at[AT_VX], 4, 1e-5);
  assert_near(function_peak(&function, 0, axes, 2, &gauss, (Bounds){0, 1}).size, 1.5, 0.5);
  pool_release(&pool);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(formulas_mean_what_mathematics_does),
      cmocka_unit_test(whatever_is_not_zero_is_true_in_constants_as_in_variables),
      cmocka_unit_test(no_function_hides_a_nan),
      cmocka_unit_test(a_function_knows_its_arguments),
      cmocka_unit_test(faulty_formulas_are_refused_with_their_fault),
      cmocka_unit_test(random_formulas_agree_with_c),
      cmocka_unit_test(bounds_hold_every_value_in_a_box_and_close_on_a_point),
      cmocka_unit_test(each_term_of_a_sum_has_a_peak_of_its_own),
  };
  return RUN_TESTS(tests);
}
