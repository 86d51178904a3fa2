"""Jobs for tests that start no worker."""

from gaitdash.workspace import worker


def work(desk):
    """Does in this process what the dispatcher has workers do."""
    jobs = desk.workspace.jobs
    while order := jobs.claim(urgent_only=False):
        if failure := worker.carry_out(desk.workspace.path, order):
            jobs.end(order.key, failure.state, failure.message)
        else:
            jobs.succeed(order.key)
