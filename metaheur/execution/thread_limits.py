"""A run uses one core. Libraries read this from the environment when they are imported, so nothing is imported here."""

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
