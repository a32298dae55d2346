"""The rules of the jobs table, on both databases and with no process running."""

from concurrent.futures import ThreadPoolExecutor
from copy import copy
from dataclasses import replace

import pytest

from service.jobs.database import jobs
from service.jobs.folders import Folders
from service.jobs.leases import LEASE_SECONDS, MAX_TRIES, Leases
from service.jobs.records import Outcome
from service.jobs.store import ConflictError, QueueFullError
from tests.service.jobs.queueing import queue

DONE = Outcome(status="done")


def fall_silent(store, seconds, worker="elsewhere 1 0"):
    with store.engine.begin() as connection:
        connection.execute(jobs.update().values(heartbeat=jobs.c.heartbeat - seconds, worker=worker))


def test_racing_workers_claim_each_job_once_and_oldest_first(store):
    queued = [queue(store).id for _ in range(20)]
    assert [store.queue_position(store.get(job_id)) for job_id in queued] == list(range(1, 21))
    with ThreadPoolExecutor(4) as pool:
        claims = list(pool.map(lambda _: [job.id for job in iter(Leases(store).claim, None)], range(4)))
    assert sorted(job_id for claimed in claims for job_id in claimed) == sorted(queued)
    assert all(claimed == sorted(claimed, key=queued.index) for claimed in claims)


def test_racing_requests_cannot_overfill_the_queue(store):
    store.config = replace(store.config, max_queue=3)
    with ThreadPoolExecutor(8) as pool:
        errors = [future.exception() for future in [pool.submit(queue, store) for _ in range(8)]]
    assert sum(isinstance(error, QueueFullError) for error in errors) == 5
    assert store.plans(100, 0)[1] == 3


def test_a_silent_worker_loses_its_job_and_can_no_longer_end_it(store):
    queue(store)
    first, second = Leases(store), Leases(store)
    stale = first.claim()
    fall_silent(store, 3)
    assert second.claim() is None, "a worker on another machine has the whole lease"
    fall_silent(store, LEASE_SECONDS)
    assert first.claim() is None, "nobody takes a job from themselves"
    fresh = second.claim()
    assert fresh.tries == 2
    assert first.renew(stale, None) is None
    assert not first.finish(stale, Outcome.failed("bad_input", "Too late"))
    assert store.folders.uploads(fresh.id).is_dir()
    assert second.finish(fresh, DONE)
    assert not second.finish(fresh, DONE)


def test_a_worker_with_another_data_folder_leaves_jobs_alone(store, tmp_path, caplog):
    job, astray = queue(store), Leases(copy(store))
    astray.store.folders = Folders(tmp_path / "elsewhere")
    assert [astray.claim(), astray.claim()] == [None, None]
    assert caplog.text.count("Is that the server's data folder?") == 1
    assert Leases(store).claim().id == job.id


def test_a_job_that_takes_every_worker_down_with_it_fails_in_the_end(store):
    job = queue(store)
    while Leases(store).claim():
        fall_silent(store, LEASE_SECONDS + 1)
    failed = store.get(job.id)
    assert (failed.status, failed.tries, failed.error.code) == ("failed", MAX_TRIES, "crashed")


def test_a_job_that_was_asked_to_stop_does_not_start_again(store):
    job = queue(store)
    Leases(store).claim()
    assert store.cancel(job).status == "running"
    fall_silent(store, LEASE_SECONDS + 1)
    assert Leases(store).claim() is None
    assert store.get(job.id).status == "cancelled"


def test_a_plan_has_one_study_of_a_kind_which_goes_with_it(store):
    leases, plan = Leases(store), queue(store)
    leases.finish(leases.claim(), DONE)
    first = queue(store, kind="curve", parent=plan)
    assert queue(store, kind="curve", parent=plan).id == first.id
    leases.finish(leases.claim(), DONE)
    second = queue(store, kind="curve", parent=plan)
    assert store.get(first.id) is None
    assert store.studies(plan.id) == {"curve": second}
    assert [job.id for job in store.plans(100, 0)[0]] == [plan.id]
    store.delete(plan)
    assert store.get(second.id) is None
    assert not any(store.folders.job(job.id).exists() for job in (plan, first, second))


def test_a_plan_cannot_go_while_another_is_being_made_from_it(store):
    leases, plan = Leases(store), queue(store)
    leases.finish(leases.claim(), DONE)
    variant = queue(store, kind="variant", parent=plan)
    with pytest.raises(ConflictError, match=variant.id):
        store.delete(plan)
    leases.finish(leases.claim(), DONE)
    store.delete(plan)
    assert store.get(variant.id).parent_id is None
    with pytest.raises(ConflictError, match="deleted"):
        queue(store, kind="variant", parent=plan)
