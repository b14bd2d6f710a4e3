"""A coroutine in a thread: a function that pauses whenever it has a question for its caller.

A policy's wrappers call ``step`` on their environment, while an agent is itself called through
`act`. To serve both, the wrappers' loop must pause in the middle of a call, as no generator can.

The function runs in a thread of its own, in turns with the caller. So what it has set when it
pauses, such as ``torch.no_grad``, does not reach the caller, and any thread may resume it.
"""

import sys
import threading
import weakref
from collections.abc import Callable
from contextvars import copy_context
from queue import SimpleQueue
from typing import Any

Ask = Callable[[Any], Any]


class _Dropped(BaseException):
    """Ends a paused function. It is no error, so wrappers should not catch it."""


class Coroutine:
    """Runs ``function(ask)``, which never returns. Closing or dropping this object ends it."""

    def __init__(self, function: Callable[[Ask], object]) -> None:
        self._answers: SimpleQueue[Any] = SimpleQueue()
        self._questions: SimpleQueue[Any] = SimpleQueue()
        self._thread = threading.Thread(
            target=_serve,
            args=(function, self._answers, self._questions),
            name="repair-gym policy",
            daemon=True,
        )
        self._thread.start()
        self.close = weakref.finalize(self, _end, self._thread, self._answers)

    @property
    def is_alive(self) -> bool:
        """False once it has ended, and in a forked process."""
        return self._thread.is_alive()

    def resume(self, answer: Any = None, *, with_autograd: bool = False) -> Any:
        """Run until the next question, with the caller's context variables, and return that.

        `with_autograd` also hands over whether torch records gradients.
        """
        torch = sys.modules.get("torch") if with_autograd else None
        records_gradients = None if torch is None else torch.is_grad_enabled()
        self._answers.put((answer, copy_context(), records_gradients))
        question = self._questions.get()
        if isinstance(question, BaseException):
            raise question
        return question


def _serve(function: Callable[[Ask], object], answers: Any, questions: Any) -> None:
    """Run in the coroutine's thread. None in place of an answer ends it."""

    def wait() -> Any:
        if (message := answers.get()) is None:
            raise _Dropped
        answer, context, records_gradients = message
        for variable, value in context.items():
            variable.set(value)
        if records_gradients is not None:
            sys.modules["torch"].set_grad_enabled(records_gradients)
        return answer

    def ask(question: Any) -> Any:
        questions.put(question)
        return wait()

    try:
        wait()
        function(ask)
    except BaseException as error:
        questions.put(error)


def _end(thread: threading.Thread, answers: Any) -> None:
    answers.put(None)
    if thread is not threading.current_thread():
        thread.join(1)  # It need only close the wrappers.
