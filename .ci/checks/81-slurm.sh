if unshare --net true 2>/dev/null; then
  need_debian slurmctld slurmd slurm-client munge iproute2
  .ci/slurm.sh "$QSWITCH"
else
  echo "Skipped: a private Slurm needs a network namespace, which this user may not make."
fi
