use rule cell as dssa with:
    output:
        algorithm(
            "dssa",
            title="D-SSA",
            function="impbench._algorithms.dssa:dssa",
            ignores=["threshold"],
        ),
