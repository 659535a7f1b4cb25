"""Adding the cause of lateness and the risk of lateness to a plan's forecasts."""

from dataclasses import replace

from sassched._settings import Settings
from sassched.analysis.causes import main_causes
from sassched.analysis.lanes import lanes_of
from sassched.analysis.risk import finish_p90, risks
from sassched.shop.build.week import Week
from sassched.shop.plan.model import Forecast, Plan


def appraised(week: Week, plan: Plan, settings: Settings) -> Plan:
    """The plan with each late lot's cause and, unless it is switched off, each planned lot's risk."""
    lanes = list(lanes_of(week, plan))
    causes = main_causes(week, plan, lanes)
    risk_of = risks(week, plan, settings, lanes) if settings.simulates else {}
    dues = {lot.id: lot.due for lot in week.lots}

    def filled(lot: Forecast) -> Forecast:
        if lot.lot_id in causes:
            lot = replace(lot, cause=causes[lot.lot_id])
        if lot.state == "unplanned" or (risk := risk_of.get(lot.lot_id)) is None:
            return lot
        chance = risk.late_chance(dues[lot.lot_id])
        put_off_until = 0 if lot.lot_id in week.firm else dues[lot.lot_id]
        return replace(
            lot,
            late_chance=chance,
            finishes_p90_at=week.at(finish_p90(risk, put_off_until, settings)),
            at_risk=lot.state == "on_time" and chance >= settings.risk_threshold,
        )

    return replace(plan, forecasts=tuple(map(filled, plan.forecasts)))
