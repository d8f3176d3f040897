# A real Slurm gives the same results.csv as this machine. The script skips where it cannot keep its Slurm private.
.ci/slurm.sh "$QSWITCH"
