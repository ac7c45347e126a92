use rule cell as ig with:
    output:
        algorithm(
            "ig",
            title="IG",
            function="impbench._algorithms.ig:ig",
            ignores=["epsilon"],
        ),
