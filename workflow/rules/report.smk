TABLE = job_of(f"{STUDY.results}/results.csv")
REPORT = job_of(f"{STUDY.report}/index.html")


rule aggregate:
    """Gather the records and the scores into one table."""
    input:
        TABLE.inputs,
    output:
        table=report(TABLE.pattern, category="Results"),
        seeds=report(f"{STUDY.results}/seeds.json", category="Results"),
        study=report(f"{STUDY.results}/study.json", category="Results"),
        failed=f"{STUDY.results}/failed.txt",
        stamp=STUDY.stamp,
    log:
        f"{STUDY.results}/logs/aggregate.log",
    localrule: True
    conda:
        TOOLS
    threads: TABLE.threads
    resources:
        mem_mb=TABLE.mem_mb,
        runtime=TABLE.minutes,
    params:
        job=TABLE.shell,
    shell:
        "{params.job} > {log:q}"


rule build_report:
    """Draw the plots and write the static report."""
    input:
        REPORT.inputs,
    output:
        index=REPORT.pattern,
        figures=report(
            directory(f"{STUDY.report}/figures"),
            patterns=["{name}.svg"],
            category="Figures",
        ),
    log:
        f"{STUDY.results}/logs/report.log",
    localrule: True
    conda:
        TOOLS
    threads: REPORT.threads
    resources:
        mem_mb=REPORT.mem_mb,
        runtime=REPORT.minutes,
    params:
        job=REPORT.shell,
    shell:
        "{params.job} > {log:q}"
