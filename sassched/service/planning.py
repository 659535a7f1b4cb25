"""A run followed by its report. Every command and flow plans through `replan_and_report`."""

import logging

from sassched._errors import SasschedError
from sassched.report.folder import add_report, remove_pruned_reports
from sassched.runs import replanning
from sassched.runs.run import Outcome, Run

logger = logging.getLogger("sassched")


def replan_and_report(run: Run, call: replanning.Caller = replanning.directly) -> Outcome:
    """Publish a plan as `runs.replanning.replan` does, then write its report if `report_folder` is set."""
    outcome = replanning.replan(run, call)
    _update_report_folder(run, outcome.plan_id)
    return outcome


def _update_report_folder(run: Run, plan_id: int) -> None:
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
