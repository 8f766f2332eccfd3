from fuzzyjax.fitting import monitor


def test_a_log_names_the_step_in_hand_only_once_the_activity_is_slow(monkeypatch, capsys):
    watcher = monitor.Monitor(show=True)
    watcher.begin("start", "Finding a start")
    watcher.note("first trial")
    monkeypatch.setattr(monitor, "_LOG_SECONDS", 0)
    watcher.note("reruns")
    watcher.show(3, -1.5)
    lines = [line.split(" s: ")[-1] for line in capsys.readouterr().err.splitlines()]
    assert lines == ["Finding a start", "reruns", "step 4, from the loss -1.5"]
