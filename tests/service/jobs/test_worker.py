"""Workers with real child processes, whose faults are rigged. Each test runs on both databases."""

from dataclasses import replace

import pytest
import sqlalchemy as sa

from service.jobs.leases import MAX_CRASHES
from service.jobs.worker import working
from tests.service.api.servers import wait_for
from tests.service.jobs.queueing import ended, files_of, queue


def at_stage(store, job, stage):
    wait_for(lambda: (progress := store.get(job.id).progress) and progress.stage == stage, stage)
    return store.get(job.id)


def test_a_file_that_always_crashes_fails_after_a_few_tries_and_harms_no_other(store, rig):
    crashing, sound = queue(store, "crash.ifc"), queue(store)
    with working(store, 2):
        crashing, sound = ended(store, crashing), ended(store, sound)
    assert (crashing.status, crashing.tries) == ("failed", MAX_CRASHES)
    assert "crashed while measuring the model" in crashing.error.message
    assert files_of(store, crashing) == []
    assert (sound.status, sound.tries) == ("done", 1)
    assert files_of(store, sound) == ["try-1/out/schedule.json"]


def test_one_crash_is_forgiven(store, rig):
    with working(store, 1):
        job = ended(store, queue(store, "flaky.ifc"))
    assert (job.status, job.tries, job.error) == ("done", 2, None)


@pytest.mark.parametrize(
    ("model", "code", "words"),
    [
        ("hog.ifc", "memory_limit", "more than 200 MB of memory while measuring the model"),
        ("full.ifc", "disk_full", "disk is full"),
        ("bug.ifc", "internal", "a fault (KeyError)"),
    ],
)
def test_a_failure_that_would_come_again_is_not_tried_again(store, rig, model, code, words):
    store.config = replace(store.config, job_memory_mb=200)
    with working(store, 1):
        job = ended(store, queue(store, model))
    assert (job.status, job.tries, job.error.code) == ("failed", 1, code)
    assert words in job.error.message
    assert files_of(store, job) == []


def test_a_job_that_never_ends_is_ended(store, rig):
    store.config = replace(store.config, job_timeout=0.5)
    rig.hold("takeoff")
    with working(store, 1):
        job = ended(store, queue(store))
    assert (job.status, job.error.code) == ("failed", "time_limit")


def test_deleting_a_plan_ends_all_its_processes(store, rig):
    with working(store, 1):
        job = queue(store, "stuck.ifc")
        processes = [rig.reached("stuck"), rig.reached("helper")]
        store.delete(job)
        for process in processes:
            rig.await_death(process)
    assert not store.folders.job(job.id).exists()


@pytest.mark.parametrize(
    ("model", "stage", "status"),
    [("a.ifc", "takeoff", "cancelled"), ("a.ifc", "solving", "done"), ("hard.ifc", "solving", "cancelled")],
)
def test_stopping_keeps_a_schedule_if_there_is_one(store, rig, model, stage, status):
    rig.hold(stage)
    with working(store, 1):
        store.cancel(at_stage(store, queued := queue(store, model), stage))
        job = ended(store, queued)
    assert (job.status, job.stop_requested, job.error) == (status, True, None)
    assert bool(files_of(store, job)) == (status == "done")


def test_a_worker_that_leaves_puts_its_job_back(store, rig):
    rig.hold("solving")
    with working(store, 1):
        job = at_stage(store, queue(store), "solving")
        child = rig.reached("solving")
    assert job.progress.duration == 12
    assert not child.is_running()
    assert (store.get(job.id).status, files_of(store, job)) == ("queued", ["uploads/1"])


def test_a_job_outlasts_a_database_that_is_away_for_a_while(store, rig):
    refusals = []

    def refuse(*_):
        refusals.append(True)
        raise sa.exc.OperationalError("", None, OSError("The server has gone"))

    rig.hold("solving")
    with working(store, 1):
        job = at_stage(store, queue(store), "solving")
        sa.event.listen(store.engine, "engine_connect", refuse)
        wait_for(lambda: refusals, "a heartbeat that fails")
        rig.release()
        rig.await_death(rig.reached("solving"))
        before = len(refusals)
        wait_for(lambda: len(refusals) > before, "an outcome that cannot be recorded")
        sa.event.remove(store.engine, "engine_connect", refuse)
        job = ended(store, job)
    assert (job.status, job.tries) == ("done", 1)
