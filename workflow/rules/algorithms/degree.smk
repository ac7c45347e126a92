use rule cell as degree with:
    output:
        algorithm(
            "degree",
            title="Degree",
            function="impbench._algorithms.degree:degree",
            ignores=["threshold", "epsilon", "delta"],
        ),
