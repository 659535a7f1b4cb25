"""Pruning old plans, with the snapshots, completions and alerts that only they need."""

from sqlalchemy import Engine, text

from sassched.db.faults import explained

_CUTOFF = "now() - make_interval(days => :days)"

_SOME_PLANS = text(f"""DELETE FROM sassched.plan WHERE plan_id = ANY(ARRAY(
    SELECT plan_id FROM sassched.plan
    WHERE published_at < {_CUTOFF} AND plan_id < (SELECT max(plan_id) FROM sassched.plan)
    ORDER BY plan_id LIMIT 50 FOR UPDATE SKIP LOCKED))""")

_UNUSED_CONTENTS = text("""DELETE FROM sassched.snapshot_content content
    WHERE NOT EXISTS (SELECT FROM sassched.plan_snapshot used WHERE used.digest = content.digest)""")

_UNUSED_COMPLETIONS = text("""DELETE FROM sassched.lot_completion completion
    WHERE NOT EXISTS (SELECT FROM sassched.forecast WHERE lot_id = completion.lot_id)""")

# Alerts since the current plan stay, as they keep a failure that goes on from being reported again.
_SETTLED_ALERTS = text(f"""DELETE FROM sassched.alert
    WHERE created_at < {_CUTOFF}
        AND created_at < (SELECT published_at FROM sassched.plan ORDER BY plan_id DESC LIMIT 1)
        AND coalesce(
            (SELECT bool_and(delivered_at IS NOT NULL) FROM sassched.alert_delivery delivery
                WHERE delivery.alert_id = alert.alert_id),
            logged_at IS NOT NULL)""")


def prune(engine: Engine, days: int) -> int:
    """Delete the plans published more than `days` ago, but never the current one, and return how many.

    Alerts of that age go too, once every destination has them or, if they had none, once they are logged.
    """
    pruned = 0
    with explained(engine), engine.connect() as connection:
        while deleted := connection.execute(_SOME_PLANS, {"days": days}).rowcount:
            connection.commit()
            pruned += deleted
        connection.execute(_SETTLED_ALERTS, {"days": days})
        connection.commit()
        # A run adds its plan's row before it looks for contents to reuse. This lock waits for a run that
        # has got that far and holds back the next, and no reader notices it.
        connection.execute(text("LOCK TABLE sassched.plan IN SHARE ROW EXCLUSIVE MODE"))
        connection.execute(_UNUSED_CONTENTS)
        connection.execute(_UNUSED_COMPLETIONS)
        connection.commit()
    return pruned
