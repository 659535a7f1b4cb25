-- What people report from. The current views reach their rows by primary key, however many plans are kept.

CREATE VIEW sassched.current_assignment AS
SELECT
    plan_id,
    machine_id,
    position,
    lot_id,
    quantity,
    setup_starts_at,
    starts_at,
    ends_at,
    product,
    trim_scale(round(setup_seconds / 60.0, 4)) AS setup_minutes,
    trim_scale(round(run_seconds / 60.0, 4)) AS run_minutes,
    running
FROM sassched.batch
WHERE plan_id = (SELECT max(plan_id) FROM sassched.plan);
COMMENT ON VIEW sassched.current_assignment IS
    'The current plan: each machine''s batches, to be run in order of position.';
COMMENT ON COLUMN sassched.current_assignment.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.current_assignment.machine_id IS 'The machine.';
COMMENT ON COLUMN sassched.current_assignment.position IS
    'The batch''s place in the machine''s order, from 1.';
COMMENT ON COLUMN sassched.current_assignment.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.current_assignment.quantity IS 'Jobs in the batch.';
COMMENT ON COLUMN sassched.current_assignment.setup_starts_at IS 'When the setup before the batch starts.';
COMMENT ON COLUMN sassched.current_assignment.starts_at IS 'When its first job starts.';
COMMENT ON COLUMN sassched.current_assignment.ends_at IS 'When its last job ends.';
COMMENT ON COLUMN sassched.current_assignment.product IS 'The lot''s product.';
COMMENT ON COLUMN sassched.current_assignment.setup_minutes IS
    'Working minutes of the setup, pauses left out.';
COMMENT ON COLUMN sassched.current_assignment.run_minutes IS 'Working minutes of the jobs, pauses left out.';
COMMENT ON COLUMN sassched.current_assignment.running IS
    'True for the job that the machine had already started.';

CREATE VIEW sassched.current_forecast AS
SELECT
    plan_id,
    lot_id,
    due_at,
    finishes_at,
    trim_scale(round(tardiness_seconds / 60.0, 4)) AS tardiness_minutes,
    state,
    reason,
    product,
    quantity,
    weight,
    cause,
    late_chance,
    finishes_p90_at,
    at_risk
FROM sassched.forecast
WHERE plan_id = (SELECT max(plan_id) FROM sassched.plan);
COMMENT ON VIEW sassched.current_forecast IS 'The current plan: one row for each of the week''s lots.';
COMMENT ON COLUMN sassched.current_forecast.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.current_forecast.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.current_forecast.due_at IS 'When the lot is due.';
COMMENT ON COLUMN sassched.current_forecast.finishes_at IS 'When its last job ends. Null if unplanned.';
COMMENT ON COLUMN sassched.current_forecast.tardiness_minutes IS
    'Minutes from due date to finish: 0 if on time, null if unplanned.';
COMMENT ON COLUMN sassched.current_forecast.state IS 'on_time, late or unplanned.';
COMMENT ON COLUMN sassched.current_forecast.reason IS 'Why the lot is unplanned.';
COMMENT ON COLUMN sassched.current_forecast.product IS 'The lot''s product.';
COMMENT ON COLUMN sassched.current_forecast.quantity IS 'The jobs it had left.';
COMMENT ON COLUMN sassched.current_forecast.weight IS 'The lot''s weight.';
COMMENT ON COLUMN sassched.current_forecast.cause IS 'The main cause of a late lot''s lateness, in words.';
COMMENT ON COLUMN sassched.current_forecast.late_chance IS
    'The share of simulated runs in which the lot is late, from 0 to 1. Null if not simulated.';
COMMENT ON COLUMN sassched.current_forecast.finishes_p90_at IS
    'The lot is finished by then in 90% of the simulated runs. Null if not simulated.';
COMMENT ON COLUMN sassched.current_forecast.at_risk IS
    'True for a lot that is on time, but whose chance of being late reaches the setting risk_threshold.';

CREATE VIEW sassched.plan_history AS
SELECT
    plan_id,
    trigger,
    planned_from,
    published_at,
    trim_scale(round(total_tardiness_seconds / 60.0, 4)) AS total_tardiness_minutes,
    late_lots,
    trim_scale(round(weighted_tardiness_seconds::numeric / 60.0, 4)) AS weighted_tardiness_minutes,
    trim_scale(round(setup_seconds / 60.0, 4)) AS setup_minutes,
    on_time_lots,
    unplanned_lots,
    lots_later,
    lots_on_hold,
    previous_plan_id,
    jobs_moved,
    batches_reordered
FROM sassched.plan;
COMMENT ON VIEW sassched.plan_history IS 'One row for each published plan, with its totals.';
COMMENT ON COLUMN sassched.plan_history.plan_id IS 'The plan. Later plans have higher numbers.';
COMMENT ON COLUMN sassched.plan_history.trigger IS
    'What started the run, such as manual, nightly or breakdown.';
COMMENT ON COLUMN sassched.plan_history.planned_from IS 'The moment the plan starts from.';
COMMENT ON COLUMN sassched.plan_history.published_at IS 'When it was published, by the database''s clock.';
COMMENT ON COLUMN sassched.plan_history.total_tardiness_minutes IS
    'The sum of the planned lots'' tardiness, in minutes.';
COMMENT ON COLUMN sassched.plan_history.late_lots IS 'Lots that finish after their due date.';
COMMENT ON COLUMN sassched.plan_history.weighted_tardiness_minutes IS
    'The sum of weight times tardiness, in minutes: what planning minimises.';
COMMENT ON COLUMN sassched.plan_history.setup_minutes IS 'Working minutes spent on setups, on all machines.';
COMMENT ON COLUMN sassched.plan_history.on_time_lots IS 'Lots that finish by their due date.';
COMMENT ON COLUMN sassched.plan_history.unplanned_lots IS 'Lots that could not be planned.';
COMMENT ON COLUMN sassched.plan_history.lots_later IS 'Open lots left out as due after the horizon.';
COMMENT ON COLUMN sassched.plan_history.lots_on_hold IS 'Lots left out as on hold.';
COMMENT ON COLUMN sassched.plan_history.previous_plan_id IS
    'The plan that was current before it, which may be pruned. Null for the first plan.';
COMMENT ON COLUMN sassched.plan_history.jobs_moved IS
    'Jobs that are on another machine than in the previous plan. Null for the first plan.';
COMMENT ON COLUMN sassched.plan_history.batches_reordered IS
    'Batches that directly follow one they came before in the previous plan. Null for the first plan.';

CREATE VIEW sassched.plan_change AS
SELECT
    plan_id,
    previous_plan_id,
    trigger,
    published_at,
    lot_id,
    change,
    lot_change.jobs_moved,
    machines_before,
    machines_after,
    state_before,
    state_after,
    finish_before,
    finish_after,
    trim_scale(round(tardiness_seconds_before / 60.0, 4)) AS tardiness_minutes_before,
    trim_scale(round(tardiness_seconds_after / 60.0, 4)) AS tardiness_minutes_after
FROM sassched.lot_change JOIN sassched.plan USING (plan_id);
COMMENT ON VIEW sassched.plan_change IS 'One row for each lot that a plan changed from the plan before it.';
COMMENT ON COLUMN sassched.plan_change.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.plan_change.previous_plan_id IS
    'The plan that was current before it, which may be pruned.';
COMMENT ON COLUMN sassched.plan_change.trigger IS
    'What started the run, such as manual, nightly or breakdown.';
COMMENT ON COLUMN sassched.plan_change.published_at IS
    'When the plan was published, by the database''s clock.';
COMMENT ON COLUMN sassched.plan_change.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.plan_change.change IS
    'added or removed (from the week), moved (it has jobs on another machine) or updated (only its forecast).';
COMMENT ON COLUMN sassched.plan_change.jobs_moved IS
    'Its jobs that are on another machine than in the previous plan.';
COMMENT ON COLUMN sassched.plan_change.machines_before IS 'Its machines in the previous plan.';
COMMENT ON COLUMN sassched.plan_change.machines_after IS 'Its machines in this plan.';
COMMENT ON COLUMN sassched.plan_change.state_before IS
    'on_time, late or unplanned in the previous plan. Null if added.';
COMMENT ON COLUMN sassched.plan_change.state_after IS
    'on_time, late or unplanned in this plan. Null if removed.';
COMMENT ON COLUMN sassched.plan_change.finish_before IS
    'Its finish in the previous plan. Null if added or unplanned then.';
COMMENT ON COLUMN sassched.plan_change.finish_after IS
    'Its finish in this plan. Null if removed or unplanned.';
COMMENT ON COLUMN sassched.plan_change.tardiness_minutes_before IS
    'Its tardiness in the previous plan, in minutes.';
COMMENT ON COLUMN sassched.plan_change.tardiness_minutes_after IS 'Its tardiness in this plan, in minutes.';

CREATE VIEW sassched.current_finding AS
SELECT plan_id, severity, table_name, row_key, column_name, message
FROM sassched.finding
WHERE plan_id = (SELECT max(plan_id) FROM sassched.plan);
COMMENT ON VIEW sassched.current_finding IS 'What was wrong or doubtful in the inputs of the current plan.';
COMMENT ON COLUMN sassched.current_finding.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.current_finding.severity IS 'error or warning.';
COMMENT ON COLUMN sassched.current_finding.table_name IS 'The input table.';
COMMENT ON COLUMN sassched.current_finding.row_key IS 'The row, by its key. Null: the whole table.';
COMMENT ON COLUMN sassched.current_finding.column_name IS 'The column. Null: the whole row.';
COMMENT ON COLUMN sassched.current_finding.message IS 'What is wrong or doubtful.';
