# Timed runs, and the bound of each instance. An algorithm's rule is `cell` with its own output.
COMPILE = job_of(f"{STUDY.results}/compiled.json")
CELL = job_of(STUDY.cells("", "json"))
BOUND = job_of(f"{STUDY.results}/bounds/{{dataset}}/{{settings}}.json")


rule compile:
    """Compile the kernels once, before any cell needs them."""
    output:
        COMPILE.pattern,
    log:
        f"{STUDY.results}/logs/compile.log",
    priority: 1
    conda:
        TOOLS
    threads: COMPILE.threads
    resources:
        mem_mb=COMPILE.mem_mb,
        runtime=COMPILE.minutes,
    params:
        job=COMPILE.shell,
    shell:
        "{params.job} > {log:q}"


rule cell:
    """One timed run. This rule makes nothing itself: its pattern fits no algorithm."""
    input:
        ancient_inputs(CELL),
    output:
        STUDY.cells("(?!)", "json"),
    log:
        STUDY.cells("", "log"),
    group:
        CELL.group
    conda:
        TOOLS
    threads: CELL.threads if config["quiet_machine"] else config["threads"]
    resources:
        mem_mb=CELL.mem_mb,
        runtime=CELL.minutes,
        **({"slurm_extra": "--exclusive"} if config["quiet_machine"] else {}),
    params:
        job=CELL.shell,
    shell:
        "{params.job} > {log:q}"


rule bound:
    """An upper bound on the constrained optimum of one instance."""
    input:
        ancient_inputs(BOUND),
    output:
        BOUND.pattern,
    log:
        f"{STUDY.results}/bounds/{{dataset}}/{{settings}}.log",
    group:
        BOUND.group
    conda:
        TOOLS
    threads: BOUND.threads
    resources:
        mem_mb=BOUND.mem_mb,
        runtime=BOUND.minutes,
    params:
        job=BOUND.shell,
    shell:
        "{params.job} > {log:q}"
