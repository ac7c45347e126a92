# Snakemake loads this profile by itself.
__use_yte__: true
__definitions__:
  # Snakemake opens --configfile before it reads the Snakefile, and stops with a traceback on anything but
  # UTF-8. The workflow reads the files itself, in any encoding, so that first reading is switched off.
  - import snakemake.settings.types
  - "snakemake.settings.types.load_configfile = lambda path: {}"

# The default scheduler solves an integer program after every job.
scheduler: greedy
scheduler-subsample: 64
keep-going: true
# After a kill, the same command resumes. The workflow holds a lock of its own, which ends with the run.
rerun-incomplete: true
nolock: true
