use rule cell as random with:
    output:
        algorithm(
            "random",
            title="Random",
            function="impbench._algorithms.random:random",
            ignores=["threshold", "epsilon", "delta"],
        ),
