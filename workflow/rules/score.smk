SCORE = job_of(f"{STUDY.results}/scores/{{dataset}}/{{settings}}.json")


rule score:
    """Judge a batch of seed sets on one dataset, for one repeat."""
    input:
        SCORE.inputs,
    output:
        SCORE.pattern,
    log:
        f"{STUDY.results}/logs/score/{{dataset}}/{{settings}}.log",
    group:
        SCORE.group
    conda:
        TOOLS
    threads: SCORE.threads
    resources:
        mem_mb=SCORE.mem_mb,
        runtime=SCORE.minutes,
    params:
        job=SCORE.shell,
    shell:
        "{params.job} > {log:q}"
