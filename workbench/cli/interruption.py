"""Ctrl-C, which must end a command with a sentence wherever it strikes."""

import _thread
import os
import signal
import sys
import threading
from typing import Any

pressed = threading.Event()


def listen() -> None:
    def on_signal(*_: object) -> None:
        # A library may turn the interruption into an error of its own, or log it with a traceback.
        # So the sentence is said here, and nothing after it.
        if not pressed.is_set():
            pressed.set()
            clear_bar = b"\r\x1b[K\x1b[?25h" if os.isatty(2) else b""
            os.write(2, clear_bar + b"Interrupted. What had been finished is kept.\n")
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        raise KeyboardInterrupt

    def on_unraisable(details: Any) -> None:
        """Python drops an exception that strikes in a finaliser or a callback, so send it again."""
        if issubclass(details.exc_type, KeyboardInterrupt):
            threading.Timer(0.01, _thread.interrupt_main).start()
        else:
            sys.__unraisablehook__(details)

    signal.signal(signal.SIGINT, on_signal)
    sys.unraisablehook = on_unraisable
