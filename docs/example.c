/* Follows a Langmuir wave until Landau damping has taken all but a thousandth of its energy. */
#include <stdio.h>
#include <ttdg.h>

static const char *const options[][2] = {{"-axes", "x,vx"},
                                         {"-cells", "16,128"},
                                         {"-lower", "0,-6"},
                                         {"-upper", "4*pi,6"},
                                         {"-f0", "exp(-vx^2/2)/sqrt(2*pi) * (1 + 0.01*cos(x/2))"},
                                         {"-Ex0", "0.02*sin(x/2)"},
                                         {"-t_end", "100"},
                                         {"-output_dir", "runs/example"}};

int main(void) {
  const char *argv[32] = {"example", "-overwrite"};
  int argc = 2, rank = 0;
  for (size_t i = 0; i < 2 * sizeof options / sizeof *options; i++) argv[argc++] = options[i / 2][i % 2];

  ttdg_initialize();
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);

  TtdgRun *run = NULL;
  TtdgStatus status = ttdg_create(MPI_COMM_WORLD, argc, argv, &run);
  double first = 0, energy = 0, period = 4.4383;
  for (int n = 0; status == TTDG_OK && !ttdg_finished(run) && energy >= 1e-3 * first; n++) {
    status = ttdg_advance(run, n * period);
    if (status == TTDG_OK) status = ttdg_value(run, "energy_Ex", &energy);
    if (n == 0) first = energy;
    if (status == TTDG_OK && rank == 0) printf("after %d periods the field energy is %.3e\n", n, energy);
  }

  if (status == TTDG_OK) status = ttdg_destroy(&run); /* leaves a checkpoint for -restart */
  if (status != TTDG_OK && rank == 0) fprintf(stderr, "example: %s\n", ttdg_message());
  ttdg_destroy(&run);
  ttdg_finalize();
  return (int)status;
}
