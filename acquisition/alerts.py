"""Messages to a phone or mailbox, through Apprise. A failing alert never touches the run."""

import logging
import queue
import threading
from collections.abc import Callable

from acquisition.config.station import AlertKind, Alerts

_QUIET_AFTER_ATTENTION_S = 60.0
_LAST_CHANCE_S = 20.0
_TITLES = {"finished": "finished", "failed": "did not finish", "attention": "needs attention"}


def unusable_addresses(alerts: Alerts | None) -> list[int]:
    """The places in the list, from 1, of the addresses that Apprise does not understand."""
    if alerts is None:
        return []
    import apprise

    return [
        place
        for place, url in enumerate(alerts.urls, start=1)
        if not apprise.Apprise().add(url.get_secret_value())
    ]


def deliver(alerts: Alerts, title: str, body: str) -> bool:
    try:
        import apprise

        # Its log lines can quote an address, credentials and all.
        logging.getLogger("apprise").propagate = False
        service = apprise.Apprise([url.get_secret_value() for url in alerts.urls])
        return bool(service.notify(title=title, body=body, body_format=apprise.NotifyFormat.TEXT))
    except Exception:
        return False


class Alerter:
    """Sends from a thread of its own, and gathers a burst of trouble into one message."""

    def __init__(
        self, alerts: Alerts | None, subject: str, on_failure: Callable[[], None] = lambda: None
    ) -> None:
        self._alerts, self._subject, self._on_failure = alerts, subject, on_failure
        self._waiting: queue.SimpleQueue[tuple[AlertKind, str] | None] = queue.SimpleQueue()
        self._hurry = threading.Event()
        self._sender = threading.Thread(target=self._send_all, name="alerts", daemon=True)
        if alerts:
            self._sender.start()

    def send(self, kind: AlertKind, body: str) -> None:
        if self._alerts and kind in self._alerts.on:
            self._waiting.put((kind, body))
            if kind != "attention":
                self._hurry.set()

    def close(self) -> None:
        if self._alerts:
            self._hurry.set()
            self._waiting.put(None)
            self._sender.join(_LAST_CHANCE_S)

    def _send_all(self) -> None:
        assert self._alerts
        while True:
            batch = [self._waiting.get()]
            while not self._waiting.empty():
                batch.append(self._waiting.get())
            for kind in dict.fromkeys(item[0] for item in batch if item):
                lines = dict.fromkeys(item[1] for item in batch if item and item[0] == kind)
                title = f"schottkylab: {self._subject} {_TITLES[kind]}"
                if not deliver(self._alerts, title, "\n".join(lines)):
                    self._on_failure()
            if None in batch:
                return
            self._hurry.wait(_QUIET_AFTER_ATTENTION_S)
