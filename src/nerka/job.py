"""What every Snakemake rule runs: `python -m nerka.job FOLDER JOB KEY THREADS`.

It imports next to nothing, for where it can it hands the job to a process that has the libraries.
"""

import os
import sys

from nerka.interpreter import collect_seldom, with_room_for_calls
from nerka.pipeline import forking


@with_room_for_calls
def main() -> int:
    """Do a job, or with `forking.SERVE` wait for jobs."""
    collect_seldom()
    serves = sys.argv[1] == forking.SERVE
    if not serves and (status := forking.hand_over(sys.argv[1:])) is not None:
        return status
    from nerka import worker

    if not serves:
        return worker.main(sys.argv[1:])
    forking.serve(int(sys.argv[2]), worker.main, worker.preparations(sys.argv[3:]))
    return 0


if __name__ == "__main__":
    os._exit(main())  # All is on the disk, and unloading the libraries would take a while.
