"""`nerka explore`, from its arguments to its end."""

import os
import socket
import threading
import time
import webbrowser
from contextlib import suppress
from pathlib import Path

from nerka.errors import InputError, Interrupted, RunError, note
from nerka.locations import DEFAULT_STUDY
from nerka.settings.layers import find_study
from nerka.study.load import load_study


def explore(name: str | None, out: Path | None, port: int, *, open_browser: bool) -> None:
    """Serve until Ctrl-C. The address comes before the slow imports, and before any warning."""
    study = load_study(name)
    if not study.policies:
        raise InputError(f"{study.name} has no policies to start from. Add one, or use nerka run.")
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        cause = os.strerror(error.errno or 0).lower()
        raise InputError(f"cannot listen on port {port}: {cause}. Give another --port.") from None
    with listener:
        print(address := f"http://127.0.0.1:{listener.getsockname()[1]}/", flush=True)
        from nerka.explorer.app import make_app
        from nerka.explorer.saving import Saver
        from nerka.explorer.serving import serving
        from nerka.explorer.trials import Trials
        from nerka.study.prepare import plan_results

        trials = Trials(study, plan_results(study, out, to_run=False))
        file = DEFAULT_STUDY if name is None else find_study(name).absolute()
        saver = Saver(study, file, Path.cwd().resolve(), trials.replicates)
        with serving(make_app(trials, saver), listener) as server:
            if open_browser:
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
            trials.prepare()
            with suppress(Interrupted):
                note("The explorer is ready. Ctrl-C stops it.")
                while server.is_alive():  # An interrupted `join` would mark it as ended.
                    time.sleep(1)
                raise RunError("the explorer's server has stopped.")
