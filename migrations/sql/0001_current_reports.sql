-- Reports on the current plan.

CREATE VIEW sassched.current_late_lot AS
SELECT plan_id, lot_id, product, quantity, weight, due_at, finishes_at, tardiness_minutes, cause
FROM sassched.current_forecast
WHERE state = 'late';
COMMENT ON VIEW sassched.current_late_lot IS
    'The lots that the current plan finishes after their due date. Unplanned lots are in current_forecast.';
COMMENT ON COLUMN sassched.current_late_lot.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.current_late_lot.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.current_late_lot.product IS 'The lot''s product.';
COMMENT ON COLUMN sassched.current_late_lot.quantity IS 'The jobs it had left.';
COMMENT ON COLUMN sassched.current_late_lot.weight IS 'The lot''s weight.';
COMMENT ON COLUMN sassched.current_late_lot.due_at IS 'When the lot is due.';
COMMENT ON COLUMN sassched.current_late_lot.finishes_at IS 'When its last job ends.';
COMMENT ON COLUMN sassched.current_late_lot.tardiness_minutes IS 'Minutes from due date to finish.';
COMMENT ON COLUMN sassched.current_late_lot.cause IS 'The main cause of its lateness, in words.';

CREATE VIEW sassched.current_at_risk_lot AS
SELECT
    plan_id,
    lot_id,
    product,
    quantity,
    weight,
    due_at,
    finishes_at,
    trim_scale(round(extract(epoch FROM due_at - finishes_at) / 60.0, 4)) AS slack_minutes,
    late_chance,
    finishes_p90_at
FROM sassched.current_forecast
WHERE at_risk;
COMMENT ON VIEW sassched.current_at_risk_lot IS
    'The current plan''s lots that are on time, but whose chance of being late reaches risk_threshold.';
COMMENT ON COLUMN sassched.current_at_risk_lot.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.current_at_risk_lot.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.current_at_risk_lot.product IS 'The lot''s product.';
COMMENT ON COLUMN sassched.current_at_risk_lot.quantity IS 'The jobs it had left.';
COMMENT ON COLUMN sassched.current_at_risk_lot.weight IS 'The lot''s weight.';
COMMENT ON COLUMN sassched.current_at_risk_lot.due_at IS 'When the lot is due.';
COMMENT ON COLUMN sassched.current_at_risk_lot.finishes_at IS 'When its last job ends.';
COMMENT ON COLUMN sassched.current_at_risk_lot.slack_minutes IS 'Minutes from finish to due date.';
COMMENT ON COLUMN sassched.current_at_risk_lot.late_chance IS
    'The share of simulated runs in which the lot is late, from 0 to 1.';
COMMENT ON COLUMN sassched.current_at_risk_lot.finishes_p90_at IS
    'The lot is finished by then in 90% of the simulated runs.';

-- A left join, since a running job may be of a lot that is on hold or due after the horizon.
CREATE VIEW sassched.current_dispatch AS
SELECT
    plan_id,
    machine_id,
    position,
    lot_id,
    batch.product,
    batch.quantity,
    running,
    setup_starts_at,
    starts_at,
    ends_at,
    setup_minutes,
    run_minutes,
    lot.quantity AS lot_quantity,
    due_at,
    finishes_at,
    state,
    tardiness_minutes,
    at_risk
FROM sassched.current_assignment AS batch LEFT JOIN sassched.current_forecast AS lot USING (plan_id, lot_id)
ORDER BY machine_id, position;
COMMENT ON VIEW sassched.current_dispatch IS
    'Each machine''s dispatch list: its batches in order, with their lot''s forecast if it has one.';
COMMENT ON COLUMN sassched.current_dispatch.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.current_dispatch.machine_id IS 'The machine.';
COMMENT ON COLUMN sassched.current_dispatch.position IS 'The batch''s place in the machine''s order, from 1.';
COMMENT ON COLUMN sassched.current_dispatch.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.current_dispatch.product IS 'The lot''s product.';
COMMENT ON COLUMN sassched.current_dispatch.quantity IS 'Jobs in the batch.';
COMMENT ON COLUMN sassched.current_dispatch.running IS
    'True for the job that the machine had already started.';
COMMENT ON COLUMN sassched.current_dispatch.setup_starts_at IS 'When the setup before the batch starts.';
COMMENT ON COLUMN sassched.current_dispatch.starts_at IS 'When its first job starts.';
COMMENT ON COLUMN sassched.current_dispatch.ends_at IS 'When its last job ends.';
COMMENT ON COLUMN sassched.current_dispatch.setup_minutes IS 'Working minutes of the setup, pauses left out.';
COMMENT ON COLUMN sassched.current_dispatch.run_minutes IS 'Working minutes of the jobs, pauses left out.';
COMMENT ON COLUMN sassched.current_dispatch.lot_quantity IS
    'The jobs that the lot had left, on all machines.';
COMMENT ON COLUMN sassched.current_dispatch.due_at IS 'When the lot is due.';
COMMENT ON COLUMN sassched.current_dispatch.finishes_at IS 'When the lot''s last job ends, on any machine.';
COMMENT ON COLUMN sassched.current_dispatch.state IS 'The lot''s state: on_time, late or unplanned.';
COMMENT ON COLUMN sassched.current_dispatch.tardiness_minutes IS
    'The lot''s minutes from due date to finish: 0 if on time.';
COMMENT ON COLUMN sassched.current_dispatch.at_risk IS
    'True for a lot that is on time, but whose chance of being late reaches the setting risk_threshold.';

-- Running totals are rounded, not the parts, so that the parts add up exactly.
CREATE VIEW sassched.current_load AS
SELECT
    plan_id,
    machine_id,
    day,
    starts_at,
    ends_at,
    trim_scale(whole) AS day_minutes,
    trim_scale(running) AS run_minutes,
    trim_scale(busy - running) AS setup_minutes,
    trim_scale(not_off_shift - working) AS down_minutes,
    trim_scale(whole - not_off_shift) AS off_shift_minutes,
    trim_scale(working - busy) AS idle_minutes,
    trim_scale(round(busy / nullif(working, 0), 4)) AS busy_share
FROM sassched.machine_day CROSS JOIN LATERAL (
    SELECT
        round(run_seconds / 60.0, 4) AS running,
        round((run_seconds + setup_seconds) / 60.0, 4) AS busy,
        round((run_seconds + setup_seconds + idle_seconds) / 60.0, 4) AS working,
        round((run_seconds + setup_seconds + idle_seconds + down_seconds) / 60.0, 4) AS not_off_shift,
        round(extract(epoch FROM ends_at - starts_at) / 60.0, 4) AS whole
) AS total
WHERE plan_id = (SELECT max(plan_id) FROM sassched.plan);
COMMENT ON VIEW sassched.current_load IS
    'Each machine''s load on each day of the current plan. The five parts add up to day_minutes.';
COMMENT ON COLUMN sassched.current_load.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.current_load.machine_id IS 'The machine.';
COMMENT ON COLUMN sassched.current_load.day IS 'The date in the plan''s time zone.';
COMMENT ON COLUMN sassched.current_load.starts_at IS
    'The day''s midnight or, on the first day, the moment the plan starts from.';
COMMENT ON COLUMN sassched.current_load.ends_at IS 'The next midnight.';
COMMENT ON COLUMN sassched.current_load.day_minutes IS
    'Minutes from starts_at to ends_at. A day on which the clocks change is shorter or longer.';
COMMENT ON COLUMN sassched.current_load.run_minutes IS 'Minutes spent on jobs.';
COMMENT ON COLUMN sassched.current_load.setup_minutes IS 'Minutes spent on setups.';
COMMENT ON COLUMN sassched.current_load.down_minutes IS 'Minutes down or in downtime, on or off shift.';
COMMENT ON COLUMN sassched.current_load.off_shift_minutes IS 'Minutes off shift and not down.';
COMMENT ON COLUMN sassched.current_load.idle_minutes IS 'Working minutes with nothing to do.';
COMMENT ON COLUMN sassched.current_load.busy_share IS
    'Run and setup over run, setup and idle, from 0 to 1. Null on a day with no working time.';
