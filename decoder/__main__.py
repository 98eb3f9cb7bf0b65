"""The decoder as a keyboard's child process. `speller decode` runs the same service by hand."""

import threading

from decoder.live.job import Job
from decoder.live.service import Service
from decoder.lsl.config import configure_lsl
from decoder.processes.child import run_child


def _serve(job: Job, stop: threading.Event) -> None:
    configure_lsl(job.settings.network.discovery)
    service = Service(job)
    print(service.address, flush=True)
    service.run(stop)


if __name__ == "__main__":
    run_child(Job, _serve)
