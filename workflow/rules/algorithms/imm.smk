use rule cell as imm with:
    output:
        algorithm(
            "imm",
            title="IMM",
            function="impbench._algorithms.imm:imm",
            ignores=["threshold"],
        ),
