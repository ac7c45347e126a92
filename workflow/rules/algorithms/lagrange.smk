use rule cell as lagrange with:
    output:
        algorithm(
            "lagrange",
            title="Lagrange",
            function="impbench._algorithms.lagrange:lagrange",
        ),
