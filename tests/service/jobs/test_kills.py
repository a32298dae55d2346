"""Real servers and workers, killed with no warning. The lease is an hour, so nothing here gets by on waiting."""

import re
from contextlib import ExitStack

import psutil
import pytest

from sample_models import SAMPLES
from scheduler import Project, Schedule, check
from service.jobs.database import exclusive
from tests.service.api.servers import running, running_server, wait_for
from tests.service.jobs.queueing import ended, files_of, queue
from tests.service.jobs.rigged_child import STAGES

RIGGED = "tests.service.jobs.rigged"


def submit(server, name="a.ifc"):
    return server.submit(files={"model": (name, SAMPLES["bay"].read_bytes())}, time_limit=0.5)


@pytest.fixture
def start(store, rig):
    """start("serve", ...) or start("worker"), on the store's folder and database. `start.all` keeps them."""
    place = ["--data-dir", store.config.data_dir]
    place += ["--database-url", url] if (url := store.config.database_url) else []
    with ExitStack() as stack:

        def start(*command, **env):
            start.all.append(stack.enter_context(running(*command, *place, module=RIGGED, env=env)))
            return start.all[-1]

        start.all = []
        yield start


def times_done(processes, plan_id):
    return sum(len(re.findall(f"Job {plan_id}: done", each.log)) for each in processes)


def owner_of(child, workers):
    return next(worker for worker in workers if worker.process.pid in [each.pid for each in child.parents()])


def test_a_real_plan_survives_the_death_of_the_whole_service_at_each_stage(tmp_path, rig):
    address = None
    for stage in STAGES:
        rig.hold(stage)
        with running_server(tmp_path / "data", module=RIGGED, env={"RIG_REAL": "1"}) as server:
            address = address or submit(server)
            wait_for(lambda: rig.marks(stage) or "error" in server.status(address))  # noqa: B023
            assert rig.marks(stage), server.log
            child = rig.reached(stage)
            server.kill()
            rig.await_death(child)
    rig.release()
    with running_server(tmp_path / "data", module=RIGGED, env={"RIG_REAL": "1"}) as server:
        plan = server.ended(address)
        assert plan["status"] == "done", plan
        project, schedule = (server.call("GET", f"{address}/{part}").text for part in ("project", "schedule"))
        assert check(Project.from_json(project), Schedule.from_json(schedule)) == []
        wait_for(lambda: times_done([server], plan["id"]))
        assert server.call("GET", "/api/v1/plans").json()["total"] == 1
    assert [path.name for path in (tmp_path / "data" / "jobs" / plan["id"]).iterdir()] == ["try-5"]


def test_with_two_workers_every_plan_finishes_once_though_one_is_killed_at_each_stage(store, rig, start):
    rig.hold(STAGES[0])
    server, workers = start("serve", "--port", 0, "--workers", 0), [start("worker"), start("worker")]
    addresses = [submit(server)]
    for stage, following in zip(STAGES, [*STAGES[1:], ""], strict=True):
        child = rig.reached(stage)
        addresses.append(submit(server))
        victim = owner_of(child, workers)
        victim.kill()
        rig.await_death(child)
        rig.hold(following)
        workers[workers.index(victim)] = start("worker")

    # A server without workers holds nothing of a job, so one death shows as much as one at each stage.
    addresses.append(submit(server))
    server.kill()
    server = start("serve", "--port", 0, "--workers", 0)
    plans = [server.ended(address) for address in addresses]
    assert [plan["status"] for plan in plans] == ["done"] * 6
    wait_for(lambda: all(times_done(start.all, plan["id"]) for plan in plans))
    assert [times_done(start.all, plan["id"]) for plan in plans] == [1] * 6
    jobs = [store.get(plan["id"]) for plan in plans]
    assert sum(job.tries for job in jobs) == 6 + len(STAGES)
    assert [files_of(store, job) for job in jobs] == [[f"try-{job.tries}/out/schedule.json"] for job in jobs]


def test_a_frozen_worker_that_wakes_up_cannot_replace_the_result(store, rig, start):
    rig.hold("solving")
    job, sleeper = queue(store), start("worker")
    first_child, frozen = rig.reached("solving"), psutil.Process(sleeper.process.pid)
    # On SQLite, a worker that froze in the middle of a write would hold up all others.
    with exclusive(store.engine):
        frozen.suspend()
        wait_for(lambda: frozen.status() == psutil.STATUS_STOPPED)
    rig.release()
    start("worker", RIG_LEASE="0.5")
    job = ended(store, job)
    frozen.resume()
    rig.await_death(first_child)
    wait_for(lambda: files_of(store, job) == ["try-2/out/schedule.json"], "the first try to be cleared away")
    assert store.get(job.id) == job
    assert (store.folders.result(job) / "schedule.json").read_text(encoding="utf-8") != str(first_child.pid)


def test_children_die_with_their_worker_even_while_they_cannot_notice(tmp_path, rig):
    with running_server(tmp_path / "data", module=RIGGED) as server:
        submit(server, "stuck.ifc")
        processes = [rig.reached("stuck"), rig.reached("helper")]
        server.kill()
        for process in processes:
            rig.await_death(process)
