# A small study on generated graphs. It needs no download, and runs every algorithm that has a rule.
name: demo
title: Demo on generated graphs

datasets: [demo-social, demo-web]

experiments:
  vary-k:
    k: [15, 20, 25]
    priority: {size: 20, threshold: 10}
  vary-t:
    datasets: [demo-social]
    k: 30
    priority: {size: 50, threshold: [10, 20, 30]}
  two-groups:
    datasets: [demo-web]
    k: 20
    groups:
      remote: {size: 20, method: low-degree, threshold: 6}
      village: {size: 40, method: neighborhood, share: 0.4}
