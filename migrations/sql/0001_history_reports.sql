-- Reports across the plans that are kept.

CREATE VIEW sassched.plan_kpi AS
SELECT
    plan_id,
    trigger,
    planned_from,
    published_at,
    finishes_at,
    lots,
    on_time_lots,
    late_lots,
    unplanned_lots,
    at_risk_lots,
    split_lots,
    trim_scale(round(on_time_lots::numeric / nullif(lots, 0), 4)) AS on_time_share,
    total_tardiness_minutes,
    weighted_tardiness_minutes,
    trim_scale(round(max_tardiness_seconds / 60.0, 4)) AS max_tardiness_minutes,
    trim_scale(round(run_seconds / 60.0, 4)) AS run_minutes,
    setup_minutes,
    trim_scale(round(busy_seconds::numeric / nullif(working_seconds, 0), 4)) AS busy_share,
    jobs_moved
FROM sassched.plan_history AS plan
LEFT JOIN LATERAL (
    SELECT
        count(*) AS lots,
        count(*) FILTER (WHERE at_risk) AS at_risk_lots,
        coalesce(max(tardiness_seconds), 0) AS max_tardiness_seconds
    FROM sassched.forecast WHERE forecast.plan_id = plan.plan_id
) AS forecasts ON true
LEFT JOIN LATERAL (
    SELECT
        max(ends_at) AS finishes_at,
        count(*) FILTER (WHERE split) AS split_lots,
        coalesce(sum(run_seconds), 0) AS run_seconds
    FROM (
        SELECT max(ends_at) AS ends_at, min(machine_id) <> max(machine_id) AS split, sum(run_seconds) AS run_seconds
        FROM sassched.batch WHERE batch.plan_id = plan.plan_id GROUP BY lot_id
    ) AS lot
) AS batches ON true
LEFT JOIN LATERAL (
    SELECT
        sum(run_seconds + setup_seconds) AS busy_seconds,
        sum(run_seconds + setup_seconds + idle_seconds) AS working_seconds
    FROM sassched.machine_day WHERE machine_day.plan_id = plan.plan_id
) AS days ON true;
COMMENT ON VIEW sassched.plan_kpi IS 'One row for each published plan, with the figures to judge it by.';
COMMENT ON COLUMN sassched.plan_kpi.plan_id IS 'The plan. Later plans have higher numbers.';
COMMENT ON COLUMN sassched.plan_kpi.trigger IS 'What started the run, such as manual, nightly or breakdown.';
COMMENT ON COLUMN sassched.plan_kpi.planned_from IS 'The moment the plan starts from.';
COMMENT ON COLUMN sassched.plan_kpi.published_at IS 'When the plan was published, by the database''s clock.';
COMMENT ON COLUMN sassched.plan_kpi.finishes_at IS 'When its last batch ends. Null if it has none.';
COMMENT ON COLUMN sassched.plan_kpi.lots IS 'The week''s lots: on time, late and unplanned.';
COMMENT ON COLUMN sassched.plan_kpi.on_time_lots IS 'Lots that finish by their due date.';
COMMENT ON COLUMN sassched.plan_kpi.late_lots IS 'Lots that finish after their due date.';
COMMENT ON COLUMN sassched.plan_kpi.unplanned_lots IS 'Lots that could not be planned.';
COMMENT ON COLUMN sassched.plan_kpi.at_risk_lots IS
    'Lots that are on time but at risk. 0 if the plan was not simulated.';
COMMENT ON COLUMN sassched.plan_kpi.split_lots IS 'Lots that run on more than one machine.';
COMMENT ON COLUMN sassched.plan_kpi.on_time_share IS
    'on_time_lots over lots, from 0 to 1. Null with no lots.';
COMMENT ON COLUMN sassched.plan_kpi.total_tardiness_minutes IS
    'The sum of the planned lots'' tardiness, in minutes.';
COMMENT ON COLUMN sassched.plan_kpi.weighted_tardiness_minutes IS
    'The sum of weight times tardiness, in minutes: what planning minimises.';
COMMENT ON COLUMN sassched.plan_kpi.max_tardiness_minutes IS 'The largest tardiness of a lot, in minutes.';
COMMENT ON COLUMN sassched.plan_kpi.run_minutes IS
    'Working minutes spent on jobs, on all machines. A job already started counts in full.';
COMMENT ON COLUMN sassched.plan_kpi.setup_minutes IS 'Working minutes spent on setups, on all machines.';
COMMENT ON COLUMN sassched.plan_kpi.busy_share IS
    'Run and setup over run, setup and idle, on all machines and days of the plan, from 0 to 1.';
COMMENT ON COLUMN sassched.plan_kpi.jobs_moved IS
    'Jobs that are on another machine than in the previous plan. Null for the first plan.';

CREATE VIEW sassched.forecast_history AS
SELECT
    plan_id,
    trigger,
    planned_from,
    published_at,
    lot_id,
    product,
    quantity,
    weight,
    due_at,
    finishes_at,
    trim_scale(round(tardiness_seconds / 60.0, 4)) AS tardiness_minutes,
    state,
    reason,
    cause,
    late_chance,
    finishes_p90_at,
    at_risk,
    trim_scale(round(extract(epoch FROM finishes_at - lag(finishes_at) OVER by_lot) / 60.0, 4)) AS slip_minutes
FROM sassched.forecast JOIN sassched.plan USING (plan_id)
WINDOW by_lot AS (PARTITION BY lot_id ORDER BY plan_id);
COMMENT ON VIEW sassched.forecast_history IS 'Each lot''s forecast in every plan that had it.';
COMMENT ON COLUMN sassched.forecast_history.plan_id IS 'The plan. Later plans have higher numbers.';
COMMENT ON COLUMN sassched.forecast_history.trigger IS
    'What started the run, such as manual, nightly or breakdown.';
COMMENT ON COLUMN sassched.forecast_history.planned_from IS 'The moment the plan starts from.';
COMMENT ON COLUMN sassched.forecast_history.published_at IS
    'When the plan was published, by the database''s clock.';
COMMENT ON COLUMN sassched.forecast_history.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.forecast_history.product IS 'The lot''s product.';
COMMENT ON COLUMN sassched.forecast_history.quantity IS 'The jobs it had left.';
COMMENT ON COLUMN sassched.forecast_history.weight IS 'The lot''s weight.';
COMMENT ON COLUMN sassched.forecast_history.due_at IS 'When the lot is due.';
COMMENT ON COLUMN sassched.forecast_history.finishes_at IS 'When its last job ends. Null if unplanned.';
COMMENT ON COLUMN sassched.forecast_history.tardiness_minutes IS
    'Minutes from due date to finish: 0 if on time, null if unplanned.';
COMMENT ON COLUMN sassched.forecast_history.state IS 'on_time, late or unplanned.';
COMMENT ON COLUMN sassched.forecast_history.reason IS 'Why the lot is unplanned.';
COMMENT ON COLUMN sassched.forecast_history.cause IS 'The main cause of a late lot''s lateness, in words.';
COMMENT ON COLUMN sassched.forecast_history.late_chance IS
    'The share of simulated runs in which the lot is late, from 0 to 1. Null if not simulated.';
COMMENT ON COLUMN sassched.forecast_history.finishes_p90_at IS
    'The lot is finished by then in 90% of the simulated runs. Null if not simulated.';
COMMENT ON COLUMN sassched.forecast_history.at_risk IS
    'True for a lot that is on time, but whose chance of being late reaches the setting risk_threshold.';
COMMENT ON COLUMN sassched.forecast_history.slip_minutes IS
    'How much later it finishes than in its forecast before; negative if sooner. Null if either has no finish.';

CREATE VIEW sassched.forecast_accuracy AS
SELECT
    plan_id,
    trigger,
    planned_from,
    lot_id,
    forecast.product,
    forecast.due_at,
    finishes_at,
    finishes_p90_at,
    completed_at,
    trim_scale(round(extract(epoch FROM completed_at - finishes_at) / 60.0, 4)) AS error_minutes,
    trim_scale(round(extract(epoch FROM completed_at - planned_from) / 60.0, 4)) AS lead_minutes,
    state = 'late' AS forecast_late,
    completed_at > forecast.due_at AS completed_late,
    plan_id = max(plan_id) OVER (PARTITION BY lot_id) AS last_forecast
FROM sassched.forecast JOIN sassched.plan USING (plan_id) JOIN (
    SELECT lot_id, completed_at FROM sassched.lot WHERE completed_at IS NOT NULL
    UNION ALL
    SELECT lot_id, completed_at FROM sassched.lot_completion reported
    WHERE NOT EXISTS (SELECT FROM sassched.lot WHERE lot_id = reported.lot_id AND completed_at IS NOT NULL)
) completion USING (lot_id)
WHERE finishes_at IS NOT NULL AND planned_from <= completed_at AND isfinite(completed_at);
COMMENT ON VIEW sassched.forecast_accuracy IS
    'Each finish that was forecast for a lot before its completed_at, in the table lot or its source, against that.';
COMMENT ON COLUMN sassched.forecast_accuracy.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.forecast_accuracy.trigger IS
    'What started the run, such as manual, nightly or breakdown.';
COMMENT ON COLUMN sassched.forecast_accuracy.planned_from IS 'The moment the plan starts from.';
COMMENT ON COLUMN sassched.forecast_accuracy.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.forecast_accuracy.product IS 'The lot''s product.';
COMMENT ON COLUMN sassched.forecast_accuracy.due_at IS 'When the lot was due, as that plan had it.';
COMMENT ON COLUMN sassched.forecast_accuracy.finishes_at IS 'The forecast finish.';
COMMENT ON COLUMN sassched.forecast_accuracy.finishes_p90_at IS
    'The lot is finished by then in 90% of the simulated runs. Null if not simulated.';
COMMENT ON COLUMN sassched.forecast_accuracy.completed_at IS 'When the lot was really finished.';
COMMENT ON COLUMN sassched.forecast_accuracy.error_minutes IS
    'Minutes from forecast to real finish: positive if the lot took longer.';
COMMENT ON COLUMN sassched.forecast_accuracy.lead_minutes IS
    'Minutes from planned_from to the real finish: how far ahead the forecast looked.';
COMMENT ON COLUMN sassched.forecast_accuracy.forecast_late IS 'True if the plan had the lot late.';
COMMENT ON COLUMN sassched.forecast_accuracy.completed_late IS 'True if it was really finished after due_at.';
COMMENT ON COLUMN sassched.forecast_accuracy.last_forecast IS 'True for the lot''s latest row here.';

CREATE VIEW sassched.alert_history AS
SELECT
    alert_id,
    plan_id,
    kind,
    title,
    body,
    created_at,
    destination,
    CASE
        WHEN delivered_at IS NOT NULL THEN 'delivered'
        WHEN destination IS NULL AND logged_at IS NOT NULL THEN 'logged'
        ELSE 'pending'
    END AS state,
    coalesce(attempts, 0) AS attempts,
    last_attempt_at,
    last_error,
    delivered_at,
    trim_scale(round(extract(epoch FROM delivered_at - created_at) / 60.0, 4)) AS delay_minutes
FROM sassched.alert LEFT JOIN sassched.alert_delivery USING (alert_id);
COMMENT ON VIEW sassched.alert_history IS
    'One row for each alert and destination, and one for an alert that has no destination.';
COMMENT ON COLUMN sassched.alert_history.alert_id IS 'The alert''s id, the same in every copy that is sent.';
COMMENT ON COLUMN sassched.alert_history.plan_id IS 'The plan it is about, while that is kept.';
COMMENT ON COLUMN sassched.alert_history.kind IS 'What it is: changes, digest, failure or stale.';
COMMENT ON COLUMN sassched.alert_history.title IS 'Its subject line.';
COMMENT ON COLUMN sassched.alert_history.body IS 'Its message, in plain text.';
COMMENT ON COLUMN sassched.alert_history.created_at IS 'When it was written.';
COMMENT ON COLUMN sassched.alert_history.destination IS
    'A name for the destination, free of secrets. Null if it has none.';
COMMENT ON COLUMN sassched.alert_history.state IS 'delivered, pending, or logged for want of a destination.';
COMMENT ON COLUMN sassched.alert_history.attempts IS 'How often sending was tried.';
COMMENT ON COLUMN sassched.alert_history.last_attempt_at IS 'When it was last tried.';
COMMENT ON COLUMN sassched.alert_history.last_error IS 'Why the last attempt failed, if it did.';
COMMENT ON COLUMN sassched.alert_history.delivered_at IS 'When the destination accepted it.';
COMMENT ON COLUMN sassched.alert_history.delay_minutes IS 'Minutes from being written to being delivered.';
