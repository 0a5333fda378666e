"""Watching the steps that a search takes."""


def record_steps(monkeypatch, module, name):
    """A list that gets the steps of each call of a kernel. A runaway fails rather than hangs."""
    taken, search = [], getattr(module, name)

    def counted(*arguments):
        taken.append(search(*arguments))
        assert sum(taken) < 3e10
        return taken[-1]

    monkeypatch.setattr(module, name, counted)
    return taken
