"""How far the run is, and the buttons that pause, continue, abort or resume it."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QProgressBar, QVBoxLayout, QWidget

from acquisition.config.times import format_duration
from acquisition.events import Progress
from acquisition.gui.messages import Messages
from acquisition.gui.style import Line, button, label, row

_STEPS = 1000


@dataclass(frozen=True)
class Reins:
    """The controls of a running run, the window's own or another process's."""

    name: object
    pause: Callable[[], None]
    proceed: Callable[[], None]
    abort: Callable[[], None]


class RunBar(QWidget):
    def __init__(self, messages: Messages) -> None:
        super().__init__()
        self._messages = messages
        self._reins: Reins | None = None
        # What was asked of the run, until its progress shows that it has heard.
        self._wants_pause: bool | None = None
        self._answered = ""
        self._is_paused = False
        self.activity, self.detail = Line("heading"), label(style="muted")
        self.detail.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.bar = QProgressBar()
        self.bar.setTextVisible(False)
        self.bar.setRange(0, _STEPS)
        self.pause = button("Pause", "Rest at 0 V, with the temperature still regulated.")
        self.pause.setMinimumWidth(80)
        self.abort = button(
            "Abort", "End the run with the bias off. Every reading is kept.", "danger"
        )
        self.resume = button("Resume", "Measure what this run still lacks.", "primary")
        state = QWidget()
        lines = QVBoxLayout(state)
        lines.setContentsMargins(4, 0, 8, 0)
        lines.setSpacing(3)
        lines.addLayout(row(self.activity, self.detail, stretch=self.activity))
        lines.addWidget(self.bar)
        self.setLayout(row(state, self.resume, self.pause, self.abort, stretch=state))
        self.pause.clicked.connect(self._toggle_pause)
        self.abort.clicked.connect(lambda: self._reins and self._reins.abort())
        messages.cables_moved.clicked.connect(self._answer)

    def show_running(self, reins: Reins, progress: Progress | None, *, prefix: str = "") -> None:
        if self._reins is None or self._reins.name != reins.name:
            self._wants_pause, self._answered = None, ""
        self._reins = reins
        is_paused = bool(progress and progress.paused)
        if self._wants_pause == is_paused:
            self._wants_pause = None
        self._is_paused = is_paused if self._wants_pause is None else self._wants_pause
        question = progress.question if progress else ""
        if question != self._answered:
            self._answered = ""
        question = "" if self._answered else question
        self._messages.question.say(question, "question")
        # The run takes one word for both "go on after the pause" and "the cables are moved".
        self._messages.cables_moved.setEnabled(not (is_paused or self._is_paused))
        activity = progress.activity if progress else "Checking the station"
        self._show(prefix + "Paused: " * is_paused + activity, progress.fraction if progress else 0)
        self.detail.setText(_how_far(progress) if progress else "")
        self.pause.setText("Continue" if self._is_paused else "Pause")
        self._allow(pause=self._is_paused or not question, abort=True)

    def show_still(
        self, activity: str, detail: str = "", fraction: float = 0.0, *, can_resume: bool = False
    ) -> None:
        """For when there is nothing to pause or abort."""
        self._reins = None
        self._messages.question.say("")
        self._show(activity, fraction)
        self.detail.setText(detail)
        self.pause.setText("Pause")
        self._allow(resume=can_resume)

    def _show(self, activity: str, fraction: float) -> None:
        self.activity.say(activity)
        self.bar.setValue(round(_STEPS * min(max(fraction, 0.0), 1.0)))

    def _allow(self, *, pause: bool = False, abort: bool = False, resume: bool = False) -> None:
        self.pause.setEnabled(pause)
        self.abort.setEnabled(abort)
        self.resume.setVisible(resume)

    def _toggle_pause(self) -> None:
        if self._reins:
            (self._reins.proceed if self._is_paused else self._reins.pause)()
            self._is_paused = self._wants_pause = not self._is_paused

    def _answer(self) -> None:
        if self._reins and not self._answered:
            self._answered = self._messages.question.text
            self._reins.proceed()


def _how_far(progress: Progress) -> str:
    done = f"{progress.sweeps_done} of {progress.sweeps_total} sweeps done"
    parts = [done] * (progress.sweeps_total > 1)
    if progress.time_left_s > 0:
        parts.append(f"about {format_duration(progress.time_left_s)} left")
    return ", ".join(parts)
