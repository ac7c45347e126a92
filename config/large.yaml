# 10,000 cells, with their 2,500 bounds, to measure planning:
#   snakemake --dry-run --configfile config/large.yaml
name: large
datasets: [demo-social, demo-web]
algorithms: [lagrange, igs, igs-paper, ig]
experiments:
  grid:
    k: [10, 20, 30, 40, 50, 60, 70, 80, 90, 100]
    priority: {size: 100, threshold: [2, 4, 6, 8, 10]}
repeats: 25
