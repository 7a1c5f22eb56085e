"""Running the `fetch` rule. It comes before the plan, whose keys depend on what the files hold."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from nerka.locations import BUNDLE
from nerka.settings.schema import Study
from nerka.sources import by_hand, downloads_in, to_download


def fetch_sources(study: Study) -> None:
    """Download the study's public files that the cache lacks."""
    if not (lacking := to_download(downloads_in(study))):
        return
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sources.json").write_text(json.dumps([each.model_dump() for each in lacking]))
        command = [sys.executable, "-P", "-m", "snakemake", "--directory", folder, "--cores", "1"]
        command += ["--snakefile", str(BUNDLE / "workflow" / "fetch.smk"), "--profile", "none"]
        # Snakemake's own account of a failure goes to a log that is thrown away.
        with subprocess.Popen(
            [*command, "--quiet", "all"], stderr=subprocess.PIPE, stdout=2
        ) as child:
            said = child.communicate()[1].decode(errors="replace")
        if child.returncode:
            failures = [file.read_text(encoding="utf-8") for file in Path(folder).glob("*.failure")]
            raise by_hand(failures[0] if failures else f"Snakemake failed:\n{said}", lacking)
