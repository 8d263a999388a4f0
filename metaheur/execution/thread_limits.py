"""The environment variables that hold numerical libraries to one thread, since a run uses one core.

The libraries read them when they are imported, so nothing is imported here.
"""

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
