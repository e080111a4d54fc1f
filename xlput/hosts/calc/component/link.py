"""Calc's end of the pipe to the worker. Needs no UNO, so the installer tries the worker with it."""

from __future__ import annotations

import json
import os
import subprocess
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, Mapping, Sequence

GREETING = b"xlput is ready\n"
PORTFOLIO = "portfolio"
IMPORT = "import"

#: Seconds for which a failed start is remembered, so that a sheet's cells do not each try again.
RETRY_AFTER = 5.0
_START_PATIENCE = 120.0  # seconds; a cold start behind a virus scanner can take most of a minute


class WorkerError(Exception):
    """The worker gave no answer; the message says why."""


class Link:
    """A worker that starts on first use, and again when it has died.

    `environment` overrides the variables that the worker inherits; None removes one.
    """

    def __init__(self, command: Sequence[str], environment: Mapping[str, str | None]) -> None:
        self._command = list(command)
        merged = {**os.environ, **environment}
        self._environment = {name: value for name, value in merged.items() if value is not None}
        self._lock = threading.Lock()
        self._process: _Process | None = None
        self._failure = ""
        self._retry_at = 0.0

    def call(self, name: str, arguments: Sequence[Any]) -> Any:
        request = json.dumps([name, arguments]).encode() + b"\n"
        with self._lock:
            reply = self._process.exchange(request) if self._process else b""
            if not reply:
                reply = self._exchange_with_new_worker(request)
        served, result = json.loads(reply)
        if not served:
            raise WorkerError(result)
        return result

    def close(self) -> None:
        if self._process:
            self._process.end()
            self._process = None

    def _exchange_with_new_worker(self, request: bytes) -> bytes:
        self.close()
        if time.monotonic() < self._retry_at:
            raise WorkerError(self._failure)
        try:
            process = _Process(self._command, self._environment)
        except (OSError, WorkerError) as error:
            reason = getattr(error, "strerror", None) or error
            self._failure = f"{self._command[0]} did not start: {reason}"
            self._retry_at = time.monotonic() + RETRY_AFTER
            raise WorkerError(self._failure) from error
        reply = process.exchange(request)
        if not reply:
            raise WorkerError(f"{self._command[0]} stopped while it calculated: {process.end()}")
        self._process = process
        return reply


class _Process:
    """One life of the worker."""

    def __init__(self, command: list[str], environment: dict[str, str]) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 - a pipe that nobody read would fill
        self._child: Any = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=environment,
            # Not Calc's folder: Numba, for one, reads its settings from the current one.
            cwd=Path(command[0]).parent,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),  # Windows only
        )
        watchdog = threading.Timer(_START_PATIENCE, self._child.kill)
        watchdog.start()
        # A site's start-up scripts may print before the worker can stop them.
        ready = any(line.endswith(GREETING) for line in self._child.stdout or ())
        watchdog.cancel()
        if not ready:
            raise WorkerError(self.end())

    def exchange(self, request: bytes) -> bytes:
        """The reply, or nothing if the worker has died."""
        try:
            self._child.stdin.write(request)
            self._child.stdin.flush()
            reply = self._child.stdout.readline()
        except OSError:
            return b""
        return reply if reply.endswith(b"\n") else b""

    def end(self) -> str:
        """Stop the worker, and return its last words."""
        with suppress(OSError):
            self._child.stdin.close()
        try:
            self._child.wait(timeout=2)
        except subprocess.TimeoutExpired:
            self._child.kill()
            self._child.wait()
        self._child.stdout.close()
        with self._log as log:
            log.seek(0)
            lines = log.read().decode(errors="replace").strip().splitlines()
        return lines[-1] if lines else f"exit status {self._child.returncode}"
