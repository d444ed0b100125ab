# snakemake --configfile STUDY --directory DIR --cores N


include: "workflows/rules/study.smk"


# Snakemake takes no default target from an included file.
rule study:
    default_target: True
    input:
        rules.all.input,
    localrule: True
