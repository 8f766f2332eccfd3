import time

from fuzzyjax.fitting import monitor


def test_a_log_keeps_naming_a_long_step(monkeypatch, capsys):
    monkeypatch.setattr(monitor, "_LOG_SECONDS", 0.01)
    watcher, log, give_up = monitor.Monitor(show=True), "", time.monotonic() + 60
    with watcher.watching(can_save=False):
        watcher.begin("start", "Finding a start")
        watcher.note("reruns")
        while log.count(" s: reruns") < 2 and time.monotonic() < give_up:
            time.sleep(0.01)
            log += capsys.readouterr().err
    assert "Finding a start" in log and log.count(" s: reruns") >= 2
