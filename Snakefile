# The paper's study:  snakemake --cores all
# Another study:      snakemake --cores all --configfile config/demo.yaml
# config/config.yaml is read by the first include, and only where no --configfile is given.


include: "workflow/study.smk"


rule all:
    default_target: True
    input:
        f"{STUDY.report}/index.html",
        STUDY.stamp,
