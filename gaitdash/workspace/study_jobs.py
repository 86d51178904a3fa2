"""The jobs that a study's pooled table rests on. Run apart, they use all workers, and may fail apart."""

from collections.abc import Sequence

from gaitdash.model.cohort import Member
from gaitdash.pipeline import analyses
from gaitdash.pipeline.common_count import common_terms, cycle_counts, table_within
from gaitdash.pipeline.groups import places
from gaitdash.pipeline.source import Source
from gaitdash.workspace.desk import Desk
from gaitdash.workspace.jobs import Job


def unfinished(
    desk: Desk, sources: Sequence[Source], members: Sequence[Member], name: str
) -> list[Job | None]:
    """For each recording, the job that its part of the table waits for, if any. They are set going."""
    if not analyses.ANALYSES[name].over_cycles:
        return [desk.prefetch(analyses.table, [each], name=name) for each in sources]
    together = [(indices, [sources[index] for index in indices]) for indices in places(members, name)]
    jobs = [desk.prefetch(cycle_counts, own) for _, own in together]
    if counting := next((job for job in jobs if job and job.active), None):
        # Nobody's table can be begun before everybody's cycles are counted.
        return [counting] * len(sources)
    if counted := [own for (_, own), job in zip(together, jobs, strict=True) if not job]:
        terms = common_terms([desk.fetch(cycle_counts, own) for own in counted], counted[0][0])
        jobs = [
            job or desk.prefetch(table_within, own, name=name, **terms)
            for (_, own), job in zip(together, jobs, strict=True)
        ]
    of_recording = {index: job for (indices, _), job in zip(together, jobs, strict=True) for index in indices}
    return [of_recording[index] for index in range(len(sources))]
