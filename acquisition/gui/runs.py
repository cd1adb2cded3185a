"""The runs in the window: opening them, watching and steering one, and their reports."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QUrl
from PySide6.QtGui import QDesktopServices

from acquisition.events import Progress
from acquisition.gui.follower import Follower, Listeners
from acquisition.gui.inbox import Inbox
from acquisition.gui.measurer import Level, Measurer
from acquisition.gui.messages import Messages
from acquisition.gui.reporting import current_report
from acquisition.gui.results_view import ResultsView
from acquisition.gui.run_bar import Reins, RunBar
from acquisition.gui.snapshots import Entry, FitWindow, Snapshot
from acquisition.gui.style import ask_for_path, button
from acquisition.gui.temperature_plot import TemperaturePlot
from acquisition.running.controls import Request, send_request

_INTERRUPTED = (
    "This run's program ended without a last word. Its guard should have made the station safe; "
    "Make safe confirms that."
)


class Runs(QObject):
    def __init__(
        self, inbox: Inbox, measurer: Measurer, messages: Messages, out: Path, hint: str
    ) -> None:
        super().__init__()
        self._inbox, self._measurer, self._messages, self._out = inbox, measurer, messages, out
        self._own: set[Path] = set()
        self._is_reporting = False
        self.view, self.bar = ResultsView(hint, messages.log), RunBar(messages)
        listeners = Listeners(
            self._opened, self._changed, self.view.update_entry, messages.complain
        )
        self.temperature = TemperaturePlot()
        self._follower = Follower(inbox, listeners)
        self.open_run = button("Open run…", "Look at a run, or watch one that is running (Ctrl+O)")
        self.open_run.setShortcut("Ctrl+O")
        self.report = button(
            "Report", "Open this run's report, with the fit windows that you chose."
        )
        self.folder = button("Folder", "Open this run's folder.")
        self.buttons = (self.open_run, self.report, self.folder)
        self.open_run.clicked.connect(self._ask_for_run)
        self.report.clicked.connect(self._show_report)
        self.folder.clicked.connect(lambda: self._browse(self.view.folder))
        self.bar.resume.clicked.connect(self._resume)
        self.view.clear.clicked.connect(self._clear)
        self.view.refit.connect(self._refit)
        self.view.readout.refused.connect(messages.complain)

    def open(self, folder: Path) -> None:
        self._messages.clear_notice()
        self._follower.follow(folder)

    def follow_own(self, folder: Path) -> None:
        self._own.add(folder)
        self._follower.follow(folder)

    def close(self) -> None:
        self._follower.close()

    def refresh(self, *, is_free: bool, is_leaving: bool) -> None:
        """The bar steers the window's own run, or else the one that is being looked at."""
        campaign, shown = self._measurer.campaign, self.view.run
        steered = self.view.runs.get(campaign.folder) if campaign else shown
        progress = self._measurer.progress if campaign else shown.progress if shown else None
        if campaign:
            self._show_own(steered, progress, is_leaving)
        elif self._measurer.errand:
            self.bar.show_still(f"{self._measurer.errand}…")
        elif shown and shown.is_running and shown.folder not in self._own:
            self._show_watched(shown)
        else:
            self._show_ended(shown, is_free)
        self.temperature.show_log(steered.temperatures if steered else None)
        self.temperature.show_now(progress)
        self.folder.setEnabled(shown is not None)
        self.report.setEnabled(bool(shown and shown.results.sweeps) and not self._is_reporting)
        self.report.setText("Writing…" if self._is_reporting else "Report")
        self.view.clear.setEnabled(any(not run.is_running for run in self.view.runs.values()))

    def _show_own(self, run: Snapshot | None, progress: Progress | None, is_leaving: bool) -> None:
        measurer, campaign = self._measurer, self._measurer.campaign
        assert campaign
        then = "The window closes after that." * is_leaving
        if progress and run and run.outcome:
            sequel = "" if measurer.is_quick else ". Writing the report…"
            self.bar.show_still(run.outcome.capitalize() + sequel, then, _share_done(run))
        elif measurer.is_stopping:
            fraction = progress.fraction if progress else 0.0
            self.bar.show_still("Stopping, and making the station safe…", then, fraction)
        else:
            abort = partial(measurer.stop, "Aborted in the window.")
            reins = Reins(campaign, campaign.pause, campaign.proceed, abort)
            self.bar.show_running(reins, progress)

    def _show_watched(self, run: Snapshot) -> None:
        def sending(request: Request) -> partial[None]:
            work = partial(send_request, run.folder, request)
            return partial(self._inbox.errand, work, lambda _: None, self._messages.complain)

        reins = Reins(run.folder, sending("pause"), sending("continue"), sending("stop"))
        self.bar.show_running(reins, run.progress, prefix=f"Watching {run.folder.name}: ")

    def _show_ended(self, run: Snapshot | None, is_free: bool) -> None:
        if run is None:
            self.bar.show_still("Ready" if self._measurer.station else "No run is open")
            return
        done = f"{run.sweeps_done} of {run.sweeps_total} sweeps done" * (run.sweeps_total > 1)
        # Of another's run, the end state may be old news.
        detail = "; ".join(filter(None, (done, run.end_state * (run.folder in self._own))))
        can_resume = run.sweeps_total > max(1, run.sweeps_done) and not run.is_running
        self.bar.show_still(
            f"{(run.outcome or run.state).capitalize()}: {run.folder.name}",
            f"fitting, {run.unfitted} sweeps to go" if run.unfitted else detail,
            _share_done(run),
            can_resume=can_resume and is_free and run.is_simulated == self._measurer.is_simulated,
        )

    def _opened(self, run: Snapshot) -> None:
        if run.folder not in self._own and run.folder not in self.view.runs:
            self._messages.tell(f"Opened {run.folder}.")
            for line in run.attention:
                self._messages.tell(line)
            self._tell_ending(run)
        self.view.open(run)

    def _changed(self, run: Snapshot) -> None:
        if (before := self.view.runs.get(run.folder)) is None:
            return
        if run.folder not in self._own:
            for line in run.attention[len(before.attention) :]:
                self._messages.tell(line, "attention")
            if run.state != before.state:
                self._tell_ending(run)
        elif run.is_running and not run.outcome and before.outcome and not self._measurer.campaign:
            self._own.remove(run.folder)  # resumed from a terminal
        self.view.update_run(run)

    def _tell_ending(self, run: Snapshot) -> None:
        if run.unconfirmed:
            self._messages.complain("\n".join((f"{run.folder.name} ended so:", *run.unconfirmed)))
        elif run.state == "interrupted":
            self._messages.tell(_INTERRUPTED, "attention")
        elif run.reason and not run.is_running:
            level: Level = "error" if run.state == "failed" else "attention"
            self._messages.tell(f"The run {run.state}. {run.reason}", level)

    def _refit(self, entry: Entry, window_V: FitWindow | None, keep: bool) -> None:
        self._follower.refit(entry, window_V, keep=keep)

    def _ask_for_run(self) -> None:
        ask_for_path(self.view, "Open a run folder", self.open, start=self._out)

    def _resume(self) -> None:
        if self.view.folder:
            with self._messages.attempting():
                self._measurer.resume(self.view.folder)

    def _clear(self) -> None:
        for run in list(self.view.runs.values()):
            if not run.is_running:
                self._follower.forget(run.folder)
                self._own.discard(run.folder)
                self.view.forget(run.folder)

    def _show_report(self) -> None:
        def done(path: Path) -> None:
            self._is_reporting = False
            self._browse(path)

        def failed(message: str) -> None:
            self._is_reporting = False
            self._messages.complain(message)

        if run := self.view.run:
            self._is_reporting = True
            self._inbox.errand(partial(current_report, run.folder), done, failed)

    def _browse(self, path: Path | None) -> None:
        if path is None or self._measurer.is_retired:
            return
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(path)):
            self._messages.tell(f"This computer has no program to open {path}.", "attention")


def _share_done(run: Snapshot) -> float:
    return run.sweeps_done / max(1, run.sweeps_total)
