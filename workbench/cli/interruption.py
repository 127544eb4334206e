"""Ctrl-C, which must end a command with a sentence wherever it strikes."""

import _thread
import signal
import sys
import threading
from typing import Any

pressed = threading.Event()


def listen() -> None:
    def on_signal(*_: object) -> None:
        # A library may turn the interruption into an error of its own; this tells the two apart.
        pressed.set()
        raise KeyboardInterrupt

    def on_unraisable(details: Any) -> None:
        """Python drops an exception that strikes in a finaliser or a callback, so send it again."""
        if issubclass(details.exc_type, KeyboardInterrupt):
            threading.Timer(0.01, _thread.interrupt_main).start()
        elif not pressed.is_set():
            sys.__unraisablehook__(details)

    signal.signal(signal.SIGINT, on_signal)
    sys.unraisablehook = on_unraisable
