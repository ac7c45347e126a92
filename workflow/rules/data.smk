# From an address, a mirror or the user's file to a graph that jobs map. Studies share these files.
DOWNLOAD = job_of("resources/downloads/{dataset}/{file}")
PREPARE = job_of("resources/graphs/{dataset}/graph.impgraph")
EXPORT = job_of("resources/graphs/{dataset}/arcs.txt")


rule download:
    """Take a dataset from the mirror or an address, and keep it only if it verifies."""
    output:
        DOWNLOAD.pattern,
    log:
        "resources/logs/download/{dataset}/{file}.log",
    localrule: True
    priority: 2
    conda:
        TOOLS
    threads: DOWNLOAD.threads
    resources:
        mem_mb=DOWNLOAD.mem_mb,
        runtime=DOWNLOAD.minutes,
    params:
        job=DOWNLOAD.shell,
    shell:
        "{params.job} > {log:q}"


rule prepare:
    """Read or generate a graph, verify it, and store it in compact form."""
    input:
        ancient_inputs(PREPARE),
    output:
        graph=PREPARE.pattern,
        facts="resources/graphs/{dataset}/facts.json",
    log:
        "resources/logs/prepare/{dataset}.log",
    group:
        PREPARE.group
    conda:
        TOOLS
    threads: PREPARE.threads
    resources:
        mem_mb=PREPARE.mem_mb,
        runtime=PREPARE.minutes,
    params:
        job=PREPARE.shell,
    shell:
        "{params.job} > {log:q}"


rule export:
    """Write a graph as plain text, for external programs."""
    input:
        ancient_inputs(EXPORT),
    output:
        EXPORT.pattern,
    log:
        "resources/logs/export/{dataset}.log",
    group:
        EXPORT.group
    conda:
        TOOLS
    threads: EXPORT.threads
    resources:
        mem_mb=EXPORT.mem_mb,
        runtime=EXPORT.minutes,
    params:
        job=EXPORT.shell,
    shell:
        "{params.job} > {log:q}"
