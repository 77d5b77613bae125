/* Profiles, named pieces and the modified Bessel functions. */
#include <math.h>
#include <string.h>

#include "../support/program.h"
#include "base/random.h"
#include "input/bessel.h"
#include "input/profile_text.h"
#include "input/settings.h"

static Status read_table(Pool *pool, const char *contents, Spline *spline) {
  int rows = 0;
  double *columns = NULL;
  TRY(profile_text_read(pool, contents, strlen(contents), &rows, &columns));
  *spline = profile_create(pool, "table", rows, columns);
  return STATUS_OK;
}

static void a_table_is_the_same_however_it_is_saved(void **state) {
  (void)state;
  const char *forms[] = {
      "-1 0.5\n0.25 2\n3 1e-3",
      "x,n\n-1,0.5\n0.25,2\n3,0.001\n",
      "\xEF\xBB\xBFsep=;\r\n\"x (m)\";\"n, in 1/m\xC2\xB3\"\r\n-1;0,5;\r\n0,25;2;\r\n3;1,0E-03;\r\n;;\r\n",
      "# x n\n% also\n1/m\t1/s\n-1\t0,5\n\n0,25\t2 # peak\n3\t0,001\n",
      "\"-1\",\"0,5\"\r\"0,25\",\"2\"\r\"3\",\"0,001\"\r",
      ("  3.0,  1.0d-3\n  .25,  +2.\n  \xE2\x88\x92"
       "1,  0.5\n"),
      "L\xE4nge Dichte\n-1 0,5\n0,25 2\n3 0,001\n"};
  const double x[] = {-1, 0.25, 3}, y[] = {0.5, 2, 1e-3};
  for (int f = 0; f < 7; f++) {
    Pool pool = {0};
    Spline spline = {0};
    assert_ok(read_table(&pool, forms[f], &spline));
    assert_int_equal(spline.rows, 3);
    assert_memory_equal(spline.x, x, sizeof x);
    assert_memory_equal(spline.y, y, sizeof y);
    pool_release(&pool);
  }
}

static void a_doubtful_table_is_refused_with_its_line(void **state) {
  (void)state;
  const char *bad[][2] = {{"0,0,1,5\n1,0,2,5\n", "line 1 has 4 columns"},
                          {"x\n1\n2\n", "line 2 has 1 column"},
                          {"0;1\n1;\n2;3\n", "line 2 has 1 column"},
                          {"0 1\n1 nan\n", "\"nan\" on line 2"},
                          {"0;1.000,5\n1;2\n", "no marks between thousands"},
                          {"0.5\t1\n1\t2,000\n", "line 1 has a decimal point and line 2 a decimal comma"},
                          {"0 1\n1 2\n1 3\n", "repeats on line 3"},
                          {"0 1\n2 2\n1 3\n", "turns back on line 3"},
                          {"0 1\n1 2\ntotal 3\n", "\"total\" on line 3"},
                          {"x y\n0 1\n", "1 row of numbers"},
                          {"x,y\nNaN,1\n1,2\n2,3\n", "line 2 has both numbers and text"},
                          {"0,n/a\n1,2\n2,3\n", "line 1 has both numbers and text"},
                          {"0,1,good\n1,2,good\n", "line 2 has both numbers and text"},
                          {"0,1\n#DIV/0!,2\n2,3\n", "\"#DIV/0!\" on line 2"},
                          {"", "0 rows"}};
  for (int b = 0; b < 15; b++) {
    Pool pool = {0};
    assert_int_equal(read_table(&pool, bad[b][0], &(Spline){0}), STATUS_REFUSED);
    assert_contains(status_message(), bad[b][1]);
    pool_release(&pool);
  }
}

static void a_profile_is_accurate_where_smooth_and_never_overshoots_a_slope(void **state) {
  (void)state;
  enum { ROWS = 60 };
  Pool pool = {0};
  double wave[2 * ROWS], stairs[2 * ROWS];
  for (int i = 0; i < ROWS; i++) {
    wave[i] = stairs[i] = 0.1 * (i + 0.3 * random_uniform(1, i));
    wave[ROWS + i] = sin(wave[i]);
    stairs[ROWS + i] = i ? stairs[ROWS + i - 1] * (random_uniform(2, i) < 0.3   ? 0.01
                                                   : random_uniform(3, i) < 0.5 ? 1
                                                                                : 0.9)
                         : 1;
  }
  const Spline smooth = profile_create(&pool, "", ROWS, wave),
               steep = profile_create(&pool, "", ROWS, stairs);
  for (int k = 0; k < 7000; k++) {
    const double x = k * 1e-3 - 0.5;
    if (x > 0.5 && x < 5.4) assert_near(profile_at(&smooth, x), sin(x), 2e-6);
    assert_at_most(profile_at(&steep, x + 1e-3), profile_at(&steep, x) * (1 + 1e-14));
    assert_true(profile_at(&steep, x) > 0);
  }
  pool_release(&pool);
}

/* Half orders are elementary, and the Wronskian ties the two functions together at any order. */
static void the_bessel_functions_obey_their_identities(void **state) {
  (void)state;
  for (int k = 0; k < 200; k++) {
    const double x = 1e-3 * pow(5e5, random_uniform(k, 0)), n = k % 2 ? k % 7 : 9 * random_uniform(k, 1);
    assert_near(bessel_k(0.5, x) / (sqrt(M_PI / (2 * x)) * exp(-x)), 1, 1e-13);
    assert_near(bessel_i(-0.5, x) / (sqrt(2 / (M_PI * x)) * cosh(x)), 1, 1e-13);
    assert_near(x * (bessel_i(n, x) * bessel_k(n + 1, x) + bessel_i(n + 1, x) * bessel_k(n, x)), 1, 1e-12);
  }
  assert_true(bessel_i(0, 0) == 1 && bessel_i(2, 0) == 0 && bessel_i(-3, -2) == -bessel_i(3, 2));
  assert_true(isnan(bessel_k(1, -1)) && isnan(bessel_i(0.5, -1)) && isinf(bessel_k(0, 0)));
}

static Status read_deck(const char *lines, Settings **settings) {
  const char *deck = text("-axes x,vx\n-cells 4,8\n-lower 0,-4\n-upper 2,4\n-t_end 1\n%s", lines);
  return settings_read_deck(&world, "deck", deck, strlen(deck), settings);
}

static double start_of(const char *lines) {
  Settings *settings = NULL;
  assert_ok(read_deck(lines, &settings));
  const Function *start = &settings->problem.species[0].start;
  const double value = start->evaluate(start->context, (double[COORDINATE_COUNT]){[AT_X] = 3, [AT_VX] = 5});
  settings_destroy(&settings);
  return value;
}

static void a_piece_stands_for_its_text_in_brackets(void **state) {
  (void)state;
  assert_true(start_of("-let_w vx - u\n-let_u x - T\n-let_T 1\n-f0 -w^2*u") == -18);
  assert_true(start_of("-let_s noise(1,1)\n-f0 s+s+s+s+s+s+s+s+s+s+s+s+s+s+s+s+s-17*s < 1e-13") == 1);
  assert_true(start_of("-f0 2^(x)^2 - (x)^2.0 + (x)^2^0") == 512 - 9 + 3);
}

static void constants_keep_the_names_that_are_new(void **state) {
  (void)state;
  assert_true(start_of("-let_density 2\n-let_profile 3\n-let_outflow -density\n-let_besseli 5\n-f0 "
                       "\"profile*outflow + besseli*besseli(0, 0)\"") == -1);
  assert_true(start_of("-let_background 2\n-let_temperature_e 3\n-f0 temperature_e -background") == 1);
}

static void a_piece_is_blamed_for_its_own_fault(void **state) {
  (void)state;
  const char *bad[][2] = {
      {"-let_a t*x\n-let_b 2*a\n-f0 b", "in -let_a t*x (deck, line 6), unknown name t here"},
      {"-let_a x)+(1\n-f0 a", "has no ( before it"},
      {"-let_a x*b\n-let_b a\n-f0 a", "depends on itself"},
      {"-let_a x\n-f0 1\n-mass a", "unknown name x here"},
      {"-let_a x\n-f0 1", "no formula uses a"},
      {"-let_t x\n-f0 t", "t is a coordinate"},
      {"-let_a x*x*x*x*x*x*x*x*x\n-let_b a*a*a*a*a*a*a*a*a*a\n-let_c b*b*b*b*b*b*b*b*b*b\n-f0 "
       "c*c*c*c*c*c*c*c*c*c",
       "use them fewer times"},
      {"-f0 profile(x)", "takes a file and a place"},
      {"-f0 besselk(x)", "takes two arguments"}};
  for (int b = 0; b < 9; b++) {
    Settings *settings = NULL;
    assert_int_equal(read_deck(bad[b][0], &settings), STATUS_REFUSED);
    assert_contains(status_message(), bad[b][1]);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_table_is_the_same_however_it_is_saved),
      cmocka_unit_test(a_doubtful_table_is_refused_with_its_line),
      cmocka_unit_test(a_profile_is_accurate_where_smooth_and_never_overshoots_a_slope),
      cmocka_unit_test(the_bessel_functions_obey_their_identities),
      cmocka_unit_test(a_piece_stands_for_its_text_in_brackets),
      cmocka_unit_test(constants_keep_the_names_that_are_new),
      cmocka_unit_test(a_piece_is_blamed_for_its_own_fault),
  };
  return RUN_TESTS(tests);
}
