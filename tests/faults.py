"""Seeds a fault in a function's source, for as long as a test runs."""

import inspect
import textwrap


def seed(monkeypatch, function, changes):
    source = textwrap.dedent(inspect.getsource(function))
    for old, new in changes.items():
        assert source.count(old) == 1
        source = source.replace(old, new)
    module = compile(source, "<seeded>", "exec")
    (code,) = (c for c in module.co_consts if getattr(c, "co_name", "") == function.__name__)
    monkeypatch.setattr(function, "__code__", code)
