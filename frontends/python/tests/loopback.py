"""A Dask scheduler and workers as separate processes, which listen on the loopback only."""

import subprocess
import sys
import tempfile
from pathlib import Path

from distributed import Client

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __enter__(self):
        self.folder = tempfile.TemporaryDirectory()
        self.file = str(Path(self.folder.name, "scheduler.json"))
        self.processes = []
        self.start("scheduler", "--port", "0")
        try:
            self.client = Client(scheduler_file=self.file, timeout=120)
        except BaseException:
            self.stop()
            raise
        return self

    def start(self, role, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, *arguments]
        process = subprocess.Popen(
            [*command, "--scheduler-file", self.file],
            cwd=self.folder.name,
            stderr=subprocess.DEVNULL,
        )
        self.processes.append(process)
        return process

    def add_worker(self):
        """With no nanny, a worker that is killed stays dead."""
        return self.start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", ".")

    def stop(self):
        for process in self.processes:
            process.kill()
            process.wait()
        self.folder.cleanup()

    def __exit__(self, *_):
        try:
            self.client.close()
        finally:
            self.stop()
