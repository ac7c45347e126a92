# An external program: any executable that reads the plain files and writes node numbers.
use rule cell as quota with:
    output:
        algorithm(
            "quota",
            title="Quota",
            command="awk -f quota.awk {k} {groups} {graph} {seeds}",
            ignores=["epsilon", "delta"],
        ),
