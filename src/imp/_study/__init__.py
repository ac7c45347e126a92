"""The study harness: it plans a study from its config, and runs each job that the workflow starts.

Planning runs inside Snakemake and loads neither numpy nor numba. Jobs enter through `__main__`.
"""
