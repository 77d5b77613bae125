# shellcheck shell=bash
# Everything that differs from one cluster to the next. Every job reads this file as it starts.

# Where jobs go. sbatch reads these as you submit, so first run: source jobscripts/site.sh
# export SBATCH_PARTITION=compute
# export SBATCH_ACCOUNT=my-project
# export SBATCH_QOS=normal

# The modules that ttdg was built with.
# module load gcc openmpi openblas scalapack hdf5 petsc fftw muparser

# What starts the processes; `-n COUNT` is added. `srun --mpi=list` shows what your Slurm offers.
# Plain `mpirun` works too.
export MPIRUN=${MPIRUN:-srun --mpi=pmix}

# The program and the Python command. By default, those of this checkout or installation, or of the PATH.
# export TTDG=$HOME/.local/bin/ttdg
# export TTDG_TOOLS=$HOME/.local/bin/ttdg-tools

# The percentage of a job's time limit after which a run has stopped, with its checkpoint written.
export TTDG_TIME_PERCENT=${TTDG_TIME_PERCENT:-95}
