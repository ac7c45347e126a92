# DegreeDiscount (Chen, Wang and Yang, KDD 2009): a node is worth less for each seed that points at it.
def degree_discount(problem, p=0.01):
    degree = problem.graph.out_degrees()
    worth, seeded, seeds = degree.astype(float), 0 * degree, []
    for _ in range(problem.k):
        seeds.append(worth.argmax())
        near = problem.graph.out_neighbors(seeds[-1])
        seeded[near] += 1
        d, t = degree[near], seeded[near]
        worth[near] = d - 2 * t - (d - t) * t * p
        worth[seeds] = -float("inf")
    return seeds


use rule cell as degree_discount with:
    output:
        algorithm("degree-discount", function=degree_discount, ignores=["threshold", "epsilon", "delta"]),
