"""A run followed by its report. Every command and flow plans through `replan_and_report`."""

import logging

from sassched._errors import SasschedError
from sassched.report.folder import add_report, remove_pruned_reports
from sassched.runs import replanning
from sassched.runs.retries import retrying
from sassched.runs.run import Outcome, Run
from sassched.service import guarding, notices
from sassched.service.ping import ping

logger = logging.getLogger("sassched")


def replan_and_report(run: Run, call: replanning.Caller = replanning.directly) -> Outcome:
    """Publish a plan as `runs.replanning.replan` does, then write its report if `report_folder` is set.

    An unattended run raises Withheld, after any alert that is due, during a pause or a hold.
    """
    try:
        outcome = replanning.replan(run, call, guarding.admit)
    except guarding.Withheld as withheld:
        logger.warning("%s", withheld)
        notices.tell_now(run.engine, run.settings)
        raise
    ping(run.settings)
    try:
        guarding.after_publishing(run, outcome.plan_id)
    except SasschedError as fault:
        logger.warning("The plan is published, but an all-clear may wait for the next run. %s", fault)
    update_report_folder(run, outcome.plan_id)
    return outcome


def replan_after_any_hold(run: Run, call: replanning.Caller = replanning.directly) -> Outcome:
    """As `replan_and_report`, but wait out a hold and then plan: for a run that nothing would start again."""
    while True:
        try:
            return replan_and_report(run, call)
        except guarding.Held:
            with replanning.failure_reported(run):
                retrying(lambda: guarding.wait_out_hold(run.engine, run.settings))


def update_report_folder(run: Run, plan_id: int) -> None:
    """Write the plan's report and remove those of pruned plans. A failure is only logged as a warning."""
    if (folder := run.settings.report_folder) is None:
        return
    run.show("Writing the report")
    try:
        if run.settings.retention_days is not None:
            remove_pruned_reports(run.engine, folder)
        if path := add_report(run.engine, plan_id, folder, run.settings.zone):
            logger.info("Wrote the report to %s.", path)
    except Exception as fault:
        unexpected = not isinstance(fault, SasschedError | OSError)
        logger.warning(
            "The plan is published, but the reports in %s are not up to date. %s",
            folder,
            fault,
            exc_info=unexpected,
        )
