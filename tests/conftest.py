import os

import pytest
from flint import ctx
from hypothesis import HealthCheck, settings

# Small matrices gain nothing from threads, and several workers share the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def global_precision_is_left_alone():
    import mpmath

    before = ctx.prec, ctx.cap, mpmath.mp.prec
    yield
    assert (ctx.prec, ctx.cap, mpmath.mp.prec) == before
