"""A worker must not outlive the process that started it, even one that was killed."""

import os
import threading
import time

import psutil


def end_with(parent_id: int) -> None:
    def watch() -> None:
        try:
            parent = psutil.Process(parent_id)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        finally:
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
