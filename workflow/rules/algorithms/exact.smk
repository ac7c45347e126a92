use rule cell as exact with:
    output:
        algorithm(
            "exact",
            title="Exact",
            function="impbench._algorithms.exact:exact",
            ignores=["epsilon"],
        ),
