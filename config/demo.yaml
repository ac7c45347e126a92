# A small study on generated graphs. It needs no download, and runs every algorithm that has a rule.
name: demo
title: Demo on generated graphs

datasets: [demo-social, demo-web, demo-village]
graphs:
  # Small enough for `exact`.
  demo-village:
    title: Demo village
    generate: {nodes: 150, arcs: 450, seed: 3}

parameters:
  exact: {sets: 3000, time_limit: 5}

experiments:
  vary-k:
    datasets: [demo-social, demo-web]
    exclude: [exact]
    k: [15, 20, 25]
    priority: {size: 20, threshold: 10}
  vary-t:
    datasets: [demo-social]
    exclude: [exact]
    k: 20
    priority: {size: 20, threshold: [5, 10, 15]}
  two-groups:
    datasets: [demo-village]
    k: 6
    groups:
      remote: {size: 10, method: low-degree, threshold: 3}
      district: {size: 20, method: neighborhood, share: 0.3}
