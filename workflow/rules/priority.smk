PRIORITY = job_of(f"{STUDY.results}/priority/{{dataset}}/{{settings}}.json")


rule priority:
    """Draw or read one priority set, which every algorithm then gets."""
    input:
        ancient_inputs(PRIORITY),
    output:
        PRIORITY.pattern,
    log:
        f"{STUDY.results}/logs/priority/{{dataset}}/{{settings}}.log",
    group:
        PRIORITY.group
    conda:
        TOOLS
    threads: PRIORITY.threads
    resources:
        mem_mb=PRIORITY.mem_mb,
        runtime=PRIORITY.minutes,
    params:
        job=PRIORITY.shell,
    shell:
        "{params.job} > {log:q}"
