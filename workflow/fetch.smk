# Downloads a study's public files into the cache. The main workflow runs this one first, in a
# temporary folder that holds sources.json, because its plan depends on what the files hold.

import json
import sys
from pathlib import Path

PYTHON = sys.executable
SOURCES = json.loads(Path("sources.json").read_text())


rule all:
    input:
        expand("{index}.fetched", index=range(len(SOURCES))),


rule fetch:
    """Download one file with pooch, and check its hash. Progress goes to standard output."""
    output:
        touch("{index}.fetched"),
    log:
        "{index}.failure",
    params:
        url=lambda wildcards: SOURCES[int(wildcards.index)]["url"],
        sha256=lambda wildcards: SOURCES[int(wildcards.index)]["sha256"],
    shell:
        "{PYTHON:q} -P -m nerka.sources {params.url:q} {params.sha256:q} {log:q} 2>&1"
