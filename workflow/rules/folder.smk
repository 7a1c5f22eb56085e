rule begin:
    """Due after any change, so that a run starts, and takes down what is no longer asked for."""
    input:
        settings=study.settings,
    output:
        out(study.plan.stamp),
    localrule: True
    shell:
        "touch {output:q}"


rule leftover:
    """Without a rule of its own, a stale file that is asked for would be taken as it is."""
    input:
        study.refuse,
    output:
        study.leftovers(),
