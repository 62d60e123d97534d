"""The estimate of a scan's time, on a clock that the tasks themselves move."""

import pytest

from clusterscan.core import Areas, Cancelled, InputError, Poisson, assemble, stopwatch
from clusterscan.core.analysis import Analysis
from clusterscan.core.run import Run


class Clock:
    """It moves on by a task's seconds when the run reports that the task has ended."""

    def __init__(self):
        self.now = 0.0

    def stage(self, run, seconds, **options):
        show, counted = run._show, 0

        def moving(done, *more):
            nonlocal counted
            self.now += sum(seconds[counted : done or 0])
            counted = done or 0
            show(done, *more)

        run._show = moving
        run.map(abs, seconds, **options)
        del run._show


def estimate(*stages, compiling=()):
    """Each stage is its part of the progress, its tasks' seconds, and whether it prepares."""
    clock = Clock()

    def scan(progress):
        run = Run(1, progress)
        for number, (part, seconds, preparing) in enumerate(stages):
            run.engine.compiling = number in compiling
            with run.part(*part):
                clock.stage(run, seconds, preparing=preparing)

    return stopwatch.seconds_for(scan, clock=lambda: clock.now), clock.now


def test_a_short_scan_is_timed_to_its_end():
    assert estimate(((0, 0.9), [0.1] * 5, False), ((0.9, 1), [0.3], False)) == (0.8, 0.8)


def test_a_long_scan_is_given_up_early_and_its_slow_start_does_not_count():
    seconds, spent = estimate(((0, 1), [0.3, 0.2] + [0.05] * 2000, False))
    assert seconds == pytest.approx(100.5)
    assert spent < 2


def test_slow_preparation_is_counted_once():
    setting_up, drawing = ((0, 0), [2.0], False), ((0, 0.05), [0.25] * 12, True)
    seconds, _ = estimate(setting_up, drawing, ((0.05, 1), [0.05] * 400, False))
    assert seconds == pytest.approx(25)


def test_batches_that_have_not_begun_are_counted():
    batches = [((n / 50, (n + 1) / 50), [0.1] * 4, False) for n in range(50)]
    seconds, spent = estimate(*batches)
    assert seconds == pytest.approx(20)
    assert spent < 2


def test_compiling_is_left_out():
    stages = ((0, 0.5), [9.0], False), ((0.5, 1), [0.25], False)
    assert estimate(*stages, compiling=[0]) == (0.25, 9.25)


@pytest.mark.usefixtures("without_numba")
def test_a_real_scan_is_given_up_cancelled_or_refused(monkeypatch):
    data = Areas(range(40), [0] * 40), Poisson([3] * 40, [100] * 40), (), 1
    monkeypatch.setattr(stopwatch, "ENOUGH_SECONDS", 0.0)
    monkeypatch.setattr("clusterscan.core.scanning.worth_reporting", lambda *_: pytest.fail("ran"))
    assert assemble.seconds_of(Analysis(p_method="automatic"), *data, None) > 0
    with pytest.raises(Cancelled):
        assemble.seconds_of(Analysis(), *data, lambda *_: True)
    with pytest.raises(InputError, match="Replicates"):
        assemble.seconds_of(Analysis(replicates=3), *data, None)
