SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA sassched;
CREATE FUNCTION sassched.note_change() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    PERFORM pg_catalog.pg_notify('sassched_machines', '');
    IF TG_LEVEL = 'STATEMENT' THEN
        RETURN NULL;
    END IF;
    NEW.changed_at := pg_catalog.clock_timestamp();
    IF TG_TABLE_NAME = 'machine' THEN
        NEW.down_reason := CASE WHEN NEW.status = 'down' THEN NEW.down_reason END;
    END IF;
    RETURN NEW;
END $$;
COMMENT ON FUNCTION sassched.note_change() IS 'Internal: stamps a row of machine or downtime and wakes the watcher.';
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE sassched.alembic_version (
    version_num character varying(32) NOT NULL
);
COMMENT ON TABLE sassched.alembic_version IS 'Internal: the revision of this schema.';
COMMENT ON COLUMN sassched.alembic_version.version_num IS 'The last migration applied.';
CREATE TABLE sassched.alert (
    alert_id uuid NOT NULL,
    plan_id bigint,
    kind text NOT NULL,
    title text NOT NULL,
    body text NOT NULL,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    logged_at timestamp with time zone
);
COMMENT ON TABLE sassched.alert IS 'Every alert, delivered or not.';
COMMENT ON COLUMN sassched.alert.alert_id IS 'The alert''s id, the same in every copy that is sent.';
COMMENT ON COLUMN sassched.alert.plan_id IS 'The plan it is about, while that is kept.';
COMMENT ON COLUMN sassched.alert.kind IS 'What it is: changes, digest, failure or stale.';
COMMENT ON COLUMN sassched.alert.title IS 'Its subject line.';
COMMENT ON COLUMN sassched.alert.body IS 'Its message, in plain text.';
COMMENT ON COLUMN sassched.alert.created_at IS 'When it was written.';
COMMENT ON COLUMN sassched.alert.logged_at IS 'When it was logged for want of a destination.';
CREATE TABLE sassched.alert_delivery (
    alert_id uuid NOT NULL,
    destination_digest text NOT NULL,
    destination text NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    last_attempt_at timestamp with time zone,
    last_error text,
    delivered_at timestamp with time zone
);
COMMENT ON TABLE sassched.alert_delivery IS 'The delivery of each alert to each destination. No URL is stored.';
COMMENT ON COLUMN sassched.alert_delivery.alert_id IS 'The alert.';
COMMENT ON COLUMN sassched.alert_delivery.destination_digest IS 'A digest that identifies the destination.';
COMMENT ON COLUMN sassched.alert_delivery.destination IS 'A name for the destination, free of secrets.';
COMMENT ON COLUMN sassched.alert_delivery.attempts IS 'How often sending was tried.';
COMMENT ON COLUMN sassched.alert_delivery.last_attempt_at IS 'When it was last tried.';
COMMENT ON COLUMN sassched.alert_delivery.last_error IS 'Why the last attempt failed, if it did.';
COMMENT ON COLUMN sassched.alert_delivery.delivered_at IS 'When the destination accepted it. Null: pending.';
CREATE VIEW sassched.alert_history AS
 SELECT alert.alert_id,
    alert.plan_id,
    alert.kind,
    alert.title,
    alert.body,
    alert.created_at,
    alert_delivery.destination,
        CASE
            WHEN (alert_delivery.delivered_at IS NOT NULL) THEN 'delivered'::text
            WHEN ((alert_delivery.destination IS NULL) AND (alert.logged_at IS NOT NULL)) THEN 'logged'::text
            ELSE 'pending'::text
        END AS state,
    COALESCE(alert_delivery.attempts, 0) AS attempts,
    alert_delivery.last_attempt_at,
    alert_delivery.last_error,
    alert_delivery.delivered_at,
    trim_scale(round((EXTRACT(epoch FROM (alert_delivery.delivered_at - alert.created_at)) / 60.0), 4)) AS delay_minutes
   FROM (sassched.alert
     LEFT JOIN sassched.alert_delivery USING (alert_id));
COMMENT ON VIEW sassched.alert_history IS 'One row for each alert and destination, and one for an alert that has no destination.';
COMMENT ON COLUMN sassched.alert_history.alert_id IS 'The alert''s id, the same in every copy that is sent.';
COMMENT ON COLUMN sassched.alert_history.plan_id IS 'The plan it is about, while that is kept.';
COMMENT ON COLUMN sassched.alert_history.kind IS 'What it is: changes, digest, failure or stale.';
COMMENT ON COLUMN sassched.alert_history.title IS 'Its subject line.';
COMMENT ON COLUMN sassched.alert_history.body IS 'Its message, in plain text.';
COMMENT ON COLUMN sassched.alert_history.created_at IS 'When it was written.';
COMMENT ON COLUMN sassched.alert_history.destination IS 'A name for the destination, free of secrets. Null if it has none.';
COMMENT ON COLUMN sassched.alert_history.state IS 'delivered, pending, or logged for want of a destination.';
COMMENT ON COLUMN sassched.alert_history.attempts IS 'How often sending was tried.';
COMMENT ON COLUMN sassched.alert_history.last_attempt_at IS 'When it was last tried.';
COMMENT ON COLUMN sassched.alert_history.last_error IS 'Why the last attempt failed, if it did.';
COMMENT ON COLUMN sassched.alert_history.delivered_at IS 'When the destination accepted it.';
COMMENT ON COLUMN sassched.alert_history.delay_minutes IS 'Minutes from being written to being delivered.';
CREATE TABLE sassched.alerted_lot (
    lot_id text NOT NULL,
    tardiness_seconds bigint
);
COMMENT ON TABLE sassched.alerted_lot IS 'Internal: the lots of the current plan that people were last told are late or unplanned.';
COMMENT ON COLUMN sassched.alerted_lot.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.alerted_lot.tardiness_seconds IS 'The tardiness they were told. Null: unplanned.';
CREATE TABLE sassched.batch (
    plan_id bigint NOT NULL,
    machine_id text NOT NULL,
    "position" integer NOT NULL,
    lot_id text NOT NULL,
    product text NOT NULL,
    quantity bigint NOT NULL,
    setup_starts_at timestamp with time zone NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    ends_at timestamp with time zone NOT NULL,
    setup_seconds bigint NOT NULL,
    run_seconds bigint NOT NULL,
    running boolean NOT NULL,
    ordinal integer NOT NULL,
    CONSTRAINT batch_position_check CHECK (("position" >= 1)),
    CONSTRAINT batch_quantity_check CHECK ((quantity >= 1)),
    CONSTRAINT batch_run_seconds_check CHECK ((run_seconds >= 0)),
    CONSTRAINT batch_setup_seconds_check CHECK ((setup_seconds >= 0)),
    CONSTRAINT batch_times_in_order CHECK (((setup_starts_at <= starts_at) AND (starts_at <= ends_at)))
);
COMMENT ON TABLE sassched.batch IS 'The batches of every plan. A batch is some jobs of one lot on one machine.';
COMMENT ON COLUMN sassched.batch.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.batch.machine_id IS 'The machine.';
COMMENT ON COLUMN sassched.batch."position" IS 'The batch''s place in the machine''s order, from 1.';
COMMENT ON COLUMN sassched.batch.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.batch.product IS 'The lot''s product.';
COMMENT ON COLUMN sassched.batch.quantity IS 'Jobs in the batch.';
COMMENT ON COLUMN sassched.batch.setup_starts_at IS 'When the setup before the batch starts.';
COMMENT ON COLUMN sassched.batch.starts_at IS 'When its first job starts.';
COMMENT ON COLUMN sassched.batch.ends_at IS 'When its last job ends.';
COMMENT ON COLUMN sassched.batch.setup_seconds IS 'Working seconds of the setup, pauses left out.';
COMMENT ON COLUMN sassched.batch.run_seconds IS 'Working seconds of the jobs, pauses left out.';
COMMENT ON COLUMN sassched.batch.running IS 'True for the job that the machine had already started.';
COMMENT ON COLUMN sassched.batch.ordinal IS 'The row''s place in the plan as it was published.';
CREATE TABLE sassched.plan (
    plan_id bigint NOT NULL,
    run_id uuid NOT NULL,
    trigger text NOT NULL,
    planned_from timestamp with time zone NOT NULL,
    published_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    total_tardiness_seconds bigint NOT NULL,
    weighted_tardiness_seconds double precision NOT NULL,
    setup_seconds bigint NOT NULL,
    on_time_lots integer NOT NULL,
    late_lots integer NOT NULL,
    unplanned_lots integer NOT NULL,
    lots_later integer NOT NULL,
    lots_on_hold integer NOT NULL,
    seed numeric NOT NULL,
    version text NOT NULL,
    settings jsonb NOT NULL,
    search jsonb NOT NULL,
    previous_plan_id bigint,
    jobs_moved bigint,
    batches_reordered integer,
    CONSTRAINT plan_batches_reordered_check CHECK ((batches_reordered >= 0)),
    CONSTRAINT plan_jobs_moved_check CHECK ((jobs_moved >= 0)),
    CONSTRAINT plan_total_tardiness_seconds_check CHECK ((total_tardiness_seconds >= 0)),
    CONSTRAINT plan_trigger_check CHECK ((trigger <> ''::text))
);
COMMENT ON TABLE sassched.plan IS 'Every published plan. The one with the highest plan_id is current.';
COMMENT ON COLUMN sassched.plan.plan_id IS 'The plan. Later plans have higher numbers.';
COMMENT ON COLUMN sassched.plan.run_id IS 'The run that published it. A run publishes at most once.';
COMMENT ON COLUMN sassched.plan.trigger IS 'What started the run, such as manual, nightly or breakdown.';
COMMENT ON COLUMN sassched.plan.planned_from IS 'The moment the plan starts from.';
COMMENT ON COLUMN sassched.plan.published_at IS 'When it was published, by the database''s clock.';
COMMENT ON COLUMN sassched.plan.total_tardiness_seconds IS 'The sum of the planned lots'' tardiness, in seconds.';
COMMENT ON COLUMN sassched.plan.weighted_tardiness_seconds IS 'The sum of weight times tardiness, in seconds: what planning minimises.';
COMMENT ON COLUMN sassched.plan.setup_seconds IS 'Working seconds spent on setups, on all machines.';
COMMENT ON COLUMN sassched.plan.on_time_lots IS 'Lots that finish by their due date.';
COMMENT ON COLUMN sassched.plan.late_lots IS 'Lots that finish after their due date.';
COMMENT ON COLUMN sassched.plan.unplanned_lots IS 'Lots that could not be planned.';
COMMENT ON COLUMN sassched.plan.lots_later IS 'Open lots left out as due after the horizon.';
COMMENT ON COLUMN sassched.plan.lots_on_hold IS 'Lots left out as on hold.';
COMMENT ON COLUMN sassched.plan.seed IS 'The seed of the search.';
COMMENT ON COLUMN sassched.plan.version IS 'The version of sassched that made it.';
COMMENT ON COLUMN sassched.plan.settings IS 'The planning settings of the run.';
COMMENT ON COLUMN sassched.plan.search IS 'The record of the search.';
COMMENT ON COLUMN sassched.plan.previous_plan_id IS 'The plan that was current before it, which may be pruned. Null for the first plan.';
COMMENT ON COLUMN sassched.plan.jobs_moved IS 'Jobs that are on another machine than in the previous plan. Null for the first plan.';
COMMENT ON COLUMN sassched.plan.batches_reordered IS 'Batches that directly follow one they came before in the previous plan. Null for the first plan.';
CREATE VIEW sassched.current_assignment AS
 SELECT plan_id,
    machine_id,
    "position",
    lot_id,
    quantity,
    setup_starts_at,
    starts_at,
    ends_at,
    product,
    trim_scale(round(((setup_seconds)::numeric / 60.0), 4)) AS setup_minutes,
    trim_scale(round(((run_seconds)::numeric / 60.0), 4)) AS run_minutes,
    running
   FROM sassched.batch
  WHERE (plan_id = ( SELECT max(plan.plan_id) AS max
           FROM sassched.plan));
COMMENT ON VIEW sassched.current_assignment IS 'The current plan: each machine''s batches, to be run in order of position.';
COMMENT ON COLUMN sassched.current_assignment.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.current_assignment.machine_id IS 'The machine.';
COMMENT ON COLUMN sassched.current_assignment."position" IS 'The batch''s place in the machine''s order, from 1.';
COMMENT ON COLUMN sassched.current_assignment.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.current_assignment.quantity IS 'Jobs in the batch.';
COMMENT ON COLUMN sassched.current_assignment.setup_starts_at IS 'When the setup before the batch starts.';
COMMENT ON COLUMN sassched.current_assignment.starts_at IS 'When its first job starts.';
COMMENT ON COLUMN sassched.current_assignment.ends_at IS 'When its last job ends.';
COMMENT ON COLUMN sassched.current_assignment.product IS 'The lot''s product.';
COMMENT ON COLUMN sassched.current_assignment.setup_minutes IS 'Working minutes of the setup, pauses left out.';
COMMENT ON COLUMN sassched.current_assignment.run_minutes IS 'Working minutes of the jobs, pauses left out.';
COMMENT ON COLUMN sassched.current_assignment.running IS 'True for the job that the machine had already started.';
CREATE TABLE sassched.forecast (
    plan_id bigint NOT NULL,
    lot_id text NOT NULL,
    product text NOT NULL,
    quantity bigint NOT NULL,
    weight double precision NOT NULL,
    due_at timestamp with time zone NOT NULL,
    state text NOT NULL,
    finishes_at timestamp with time zone,
    tardiness_seconds bigint,
    reason text,
    cause text,
    late_chance double precision,
    finishes_p90_at timestamp with time zone,
    at_risk boolean DEFAULT false NOT NULL,
    ordinal integer NOT NULL,
    CONSTRAINT forecast_finish_unless_unplanned CHECK (((state = 'unplanned'::text) = (finishes_at IS NULL))),
    CONSTRAINT forecast_late_chance_check CHECK (((late_chance >= (0)::double precision) AND (late_chance <= (1)::double precision))),
    CONSTRAINT forecast_state_check CHECK ((state = ANY (ARRAY['on_time'::text, 'late'::text, 'unplanned'::text]))),
    CONSTRAINT forecast_tardiness_seconds_check CHECK ((tardiness_seconds >= 0))
);
COMMENT ON TABLE sassched.forecast IS 'What every plan means for each of its lots.';
COMMENT ON COLUMN sassched.forecast.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.forecast.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.forecast.product IS 'The lot''s product.';
COMMENT ON COLUMN sassched.forecast.quantity IS 'The jobs it had left.';
COMMENT ON COLUMN sassched.forecast.weight IS 'The lot''s weight.';
COMMENT ON COLUMN sassched.forecast.due_at IS 'When the lot is due.';
COMMENT ON COLUMN sassched.forecast.state IS 'on_time, late or unplanned.';
COMMENT ON COLUMN sassched.forecast.finishes_at IS 'When its last job ends. Null if unplanned.';
COMMENT ON COLUMN sassched.forecast.tardiness_seconds IS 'Seconds from due date to finish: 0 if on time, null if unplanned.';
COMMENT ON COLUMN sassched.forecast.reason IS 'Why the lot is unplanned.';
COMMENT ON COLUMN sassched.forecast.cause IS 'The main cause of a late lot''s lateness, in words.';
COMMENT ON COLUMN sassched.forecast.late_chance IS 'The share of simulated runs of the plan in which the lot is late. Null if the plan was not simulated.';
COMMENT ON COLUMN sassched.forecast.finishes_p90_at IS 'The lot is finished by then in 90% of the simulated runs.';
COMMENT ON COLUMN sassched.forecast.at_risk IS 'True for a lot that is on time, but whose chance of being late reaches the setting risk_threshold.';
COMMENT ON COLUMN sassched.forecast.ordinal IS 'The row''s place in the plan as it was published.';
CREATE VIEW sassched.current_forecast AS
 SELECT plan_id,
    lot_id,
    due_at,
    finishes_at,
    trim_scale(round(((tardiness_seconds)::numeric / 60.0), 4)) AS tardiness_minutes,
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
  WHERE (plan_id = ( SELECT max(plan.plan_id) AS max
           FROM sassched.plan));
COMMENT ON VIEW sassched.current_forecast IS 'The current plan: one row for each of the week''s lots.';
COMMENT ON COLUMN sassched.current_forecast.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.current_forecast.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.current_forecast.due_at IS 'When the lot is due.';
COMMENT ON COLUMN sassched.current_forecast.finishes_at IS 'When its last job ends. Null if unplanned.';
COMMENT ON COLUMN sassched.current_forecast.tardiness_minutes IS 'Minutes from due date to finish: 0 if on time, null if unplanned.';
COMMENT ON COLUMN sassched.current_forecast.state IS 'on_time, late or unplanned.';
COMMENT ON COLUMN sassched.current_forecast.reason IS 'Why the lot is unplanned.';
COMMENT ON COLUMN sassched.current_forecast.product IS 'The lot''s product.';
COMMENT ON COLUMN sassched.current_forecast.quantity IS 'The jobs it had left.';
COMMENT ON COLUMN sassched.current_forecast.weight IS 'The lot''s weight.';
COMMENT ON COLUMN sassched.current_forecast.cause IS 'The main cause of a late lot''s lateness, in words.';
COMMENT ON COLUMN sassched.current_forecast.late_chance IS 'The share of simulated runs in which the lot is late, from 0 to 1. Null if not simulated.';
COMMENT ON COLUMN sassched.current_forecast.finishes_p90_at IS 'The lot is finished by then in 90% of the simulated runs. Null if not simulated.';
COMMENT ON COLUMN sassched.current_forecast.at_risk IS 'True for a lot that is on time, but whose chance of being late reaches the setting risk_threshold.';
CREATE VIEW sassched.current_at_risk_lot AS
 SELECT plan_id,
    lot_id,
    product,
    quantity,
    weight,
    due_at,
    finishes_at,
    trim_scale(round((EXTRACT(epoch FROM (due_at - finishes_at)) / 60.0), 4)) AS slack_minutes,
    late_chance,
    finishes_p90_at
   FROM sassched.current_forecast
  WHERE at_risk;
COMMENT ON VIEW sassched.current_at_risk_lot IS 'The current plan''s lots that are on time, but whose chance of being late reaches risk_threshold.';
COMMENT ON COLUMN sassched.current_at_risk_lot.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.current_at_risk_lot.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.current_at_risk_lot.product IS 'The lot''s product.';
COMMENT ON COLUMN sassched.current_at_risk_lot.quantity IS 'The jobs it had left.';
COMMENT ON COLUMN sassched.current_at_risk_lot.weight IS 'The lot''s weight.';
COMMENT ON COLUMN sassched.current_at_risk_lot.due_at IS 'When the lot is due.';
COMMENT ON COLUMN sassched.current_at_risk_lot.finishes_at IS 'When its last job ends.';
COMMENT ON COLUMN sassched.current_at_risk_lot.slack_minutes IS 'Minutes from finish to due date.';
COMMENT ON COLUMN sassched.current_at_risk_lot.late_chance IS 'The share of simulated runs in which the lot is late, from 0 to 1.';
COMMENT ON COLUMN sassched.current_at_risk_lot.finishes_p90_at IS 'The lot is finished by then in 90% of the simulated runs.';
CREATE VIEW sassched.current_dispatch AS
 SELECT batch.plan_id,
    batch.machine_id,
    batch."position",
    batch.lot_id,
    batch.product,
    batch.quantity,
    batch.running,
    batch.setup_starts_at,
    batch.starts_at,
    batch.ends_at,
    batch.setup_minutes,
    batch.run_minutes,
    lot.quantity AS lot_quantity,
    lot.due_at,
    lot.finishes_at,
    lot.state,
    lot.tardiness_minutes,
    lot.at_risk
   FROM (sassched.current_assignment batch
     LEFT JOIN sassched.current_forecast lot USING (plan_id, lot_id))
  ORDER BY batch.machine_id, batch."position";
COMMENT ON VIEW sassched.current_dispatch IS 'Each machine''s dispatch list: its batches in order, with their lot''s forecast if it has one.';
COMMENT ON COLUMN sassched.current_dispatch.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.current_dispatch.machine_id IS 'The machine.';
COMMENT ON COLUMN sassched.current_dispatch."position" IS 'The batch''s place in the machine''s order, from 1.';
COMMENT ON COLUMN sassched.current_dispatch.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.current_dispatch.product IS 'The lot''s product.';
COMMENT ON COLUMN sassched.current_dispatch.quantity IS 'Jobs in the batch.';
COMMENT ON COLUMN sassched.current_dispatch.running IS 'True for the job that the machine had already started.';
COMMENT ON COLUMN sassched.current_dispatch.setup_starts_at IS 'When the setup before the batch starts.';
COMMENT ON COLUMN sassched.current_dispatch.starts_at IS 'When its first job starts.';
COMMENT ON COLUMN sassched.current_dispatch.ends_at IS 'When its last job ends.';
COMMENT ON COLUMN sassched.current_dispatch.setup_minutes IS 'Working minutes of the setup, pauses left out.';
COMMENT ON COLUMN sassched.current_dispatch.run_minutes IS 'Working minutes of the jobs, pauses left out.';
COMMENT ON COLUMN sassched.current_dispatch.lot_quantity IS 'The jobs that the lot had left, on all machines.';
COMMENT ON COLUMN sassched.current_dispatch.due_at IS 'When the lot is due.';
COMMENT ON COLUMN sassched.current_dispatch.finishes_at IS 'When the lot''s last job ends, on any machine.';
COMMENT ON COLUMN sassched.current_dispatch.state IS 'The lot''s state: on_time, late or unplanned.';
COMMENT ON COLUMN sassched.current_dispatch.tardiness_minutes IS 'The lot''s minutes from due date to finish: 0 if on time.';
COMMENT ON COLUMN sassched.current_dispatch.at_risk IS 'True for a lot that is on time, but whose chance of being late reaches the setting risk_threshold.';
CREATE TABLE sassched.finding (
    plan_id bigint NOT NULL,
    ordinal integer NOT NULL,
    severity text NOT NULL,
    table_name text NOT NULL,
    row_key text,
    column_name text,
    message text NOT NULL,
    CONSTRAINT finding_severity_check CHECK ((severity = ANY (ARRAY['error'::text, 'warning'::text])))
);
COMMENT ON TABLE sassched.finding IS 'What was wrong or doubtful in the inputs of every plan.';
COMMENT ON COLUMN sassched.finding.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.finding.ordinal IS 'The row''s place in the plan as it was published.';
COMMENT ON COLUMN sassched.finding.severity IS 'error or warning.';
COMMENT ON COLUMN sassched.finding.table_name IS 'The input table.';
COMMENT ON COLUMN sassched.finding.row_key IS 'The row, by its key. Null: the whole table.';
COMMENT ON COLUMN sassched.finding.column_name IS 'The column. Null: the whole row.';
COMMENT ON COLUMN sassched.finding.message IS 'What is wrong or doubtful.';
CREATE VIEW sassched.current_finding AS
 SELECT plan_id,
    severity,
    table_name,
    row_key,
    column_name,
    message
   FROM sassched.finding
  WHERE (plan_id = ( SELECT max(plan.plan_id) AS max
           FROM sassched.plan));
COMMENT ON VIEW sassched.current_finding IS 'What was wrong or doubtful in the inputs of the current plan.';
COMMENT ON COLUMN sassched.current_finding.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.current_finding.severity IS 'error or warning.';
COMMENT ON COLUMN sassched.current_finding.table_name IS 'The input table.';
COMMENT ON COLUMN sassched.current_finding.row_key IS 'The row, by its key. Null: the whole table.';
COMMENT ON COLUMN sassched.current_finding.column_name IS 'The column. Null: the whole row.';
COMMENT ON COLUMN sassched.current_finding.message IS 'What is wrong or doubtful.';
CREATE VIEW sassched.current_late_lot AS
 SELECT plan_id,
    lot_id,
    product,
    quantity,
    weight,
    due_at,
    finishes_at,
    tardiness_minutes,
    cause
   FROM sassched.current_forecast
  WHERE (state = 'late'::text);
COMMENT ON VIEW sassched.current_late_lot IS 'The lots that the current plan finishes after their due date. Unplanned lots are in current_forecast.';
COMMENT ON COLUMN sassched.current_late_lot.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.current_late_lot.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.current_late_lot.product IS 'The lot''s product.';
COMMENT ON COLUMN sassched.current_late_lot.quantity IS 'The jobs it had left.';
COMMENT ON COLUMN sassched.current_late_lot.weight IS 'The lot''s weight.';
COMMENT ON COLUMN sassched.current_late_lot.due_at IS 'When the lot is due.';
COMMENT ON COLUMN sassched.current_late_lot.finishes_at IS 'When its last job ends.';
COMMENT ON COLUMN sassched.current_late_lot.tardiness_minutes IS 'Minutes from due date to finish.';
COMMENT ON COLUMN sassched.current_late_lot.cause IS 'The main cause of its lateness, in words.';
CREATE TABLE sassched.machine_day (
    plan_id bigint NOT NULL,
    machine_id text NOT NULL,
    day date NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    ends_at timestamp with time zone NOT NULL,
    run_seconds integer NOT NULL,
    setup_seconds integer NOT NULL,
    down_seconds integer NOT NULL,
    off_shift_seconds integer NOT NULL,
    idle_seconds integer NOT NULL,
    ordinal integer NOT NULL,
    CONSTRAINT machine_day_adds_up CHECK (((((((run_seconds + setup_seconds) + down_seconds) + off_shift_seconds) + idle_seconds))::numeric = EXTRACT(epoch FROM (ends_at - starts_at)))),
    CONSTRAINT machine_day_down_seconds_check CHECK ((down_seconds >= 0)),
    CONSTRAINT machine_day_idle_seconds_check CHECK ((idle_seconds >= 0)),
    CONSTRAINT machine_day_off_shift_seconds_check CHECK ((off_shift_seconds >= 0)),
    CONSTRAINT machine_day_run_seconds_check CHECK ((run_seconds >= 0)),
    CONSTRAINT machine_day_setup_seconds_check CHECK ((setup_seconds >= 0))
);
COMMENT ON TABLE sassched.machine_day IS 'Every machine of every plan, with or without work, and its load on each of the plan''s days.';
COMMENT ON COLUMN sassched.machine_day.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.machine_day.machine_id IS 'The machine.';
COMMENT ON COLUMN sassched.machine_day.day IS 'The date in the plan''s time zone.';
COMMENT ON COLUMN sassched.machine_day.starts_at IS 'The day''s midnight or, on the first day, the moment the plan starts from.';
COMMENT ON COLUMN sassched.machine_day.ends_at IS 'The next midnight.';
COMMENT ON COLUMN sassched.machine_day.run_seconds IS 'Seconds spent on jobs.';
COMMENT ON COLUMN sassched.machine_day.setup_seconds IS 'Seconds spent on setups.';
COMMENT ON COLUMN sassched.machine_day.down_seconds IS 'Seconds down or in downtime, on or off shift.';
COMMENT ON COLUMN sassched.machine_day.off_shift_seconds IS 'Seconds off shift and not down.';
COMMENT ON COLUMN sassched.machine_day.idle_seconds IS 'Working seconds with nothing to do.';
COMMENT ON COLUMN sassched.machine_day.ordinal IS 'The row''s place in the plan as it was published.';
CREATE VIEW sassched.current_load AS
 SELECT machine_day.plan_id,
    machine_day.machine_id,
    machine_day.day,
    machine_day.starts_at,
    machine_day.ends_at,
    trim_scale(total.whole) AS day_minutes,
    trim_scale(total.running) AS run_minutes,
    trim_scale((total.busy - total.running)) AS setup_minutes,
    trim_scale((total.not_off_shift - total.working)) AS down_minutes,
    trim_scale((total.whole - total.not_off_shift)) AS off_shift_minutes,
    trim_scale((total.working - total.busy)) AS idle_minutes,
    trim_scale(round((total.busy / NULLIF(total.working, (0)::numeric)), 4)) AS busy_share
   FROM (sassched.machine_day
     CROSS JOIN LATERAL ( SELECT round(((machine_day.run_seconds)::numeric / 60.0), 4) AS running,
            round((((machine_day.run_seconds + machine_day.setup_seconds))::numeric / 60.0), 4) AS busy,
            round(((((machine_day.run_seconds + machine_day.setup_seconds) + machine_day.idle_seconds))::numeric / 60.0), 4) AS working,
            round((((((machine_day.run_seconds + machine_day.setup_seconds) + machine_day.idle_seconds) + machine_day.down_seconds))::numeric / 60.0), 4) AS not_off_shift,
            round((EXTRACT(epoch FROM (machine_day.ends_at - machine_day.starts_at)) / 60.0), 4) AS whole) total)
  WHERE (machine_day.plan_id = ( SELECT max(plan.plan_id) AS max
           FROM sassched.plan));
COMMENT ON VIEW sassched.current_load IS 'Each machine''s load on each day of the current plan. The five parts add up to day_minutes.';
COMMENT ON COLUMN sassched.current_load.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.current_load.machine_id IS 'The machine.';
COMMENT ON COLUMN sassched.current_load.day IS 'The date in the plan''s time zone.';
COMMENT ON COLUMN sassched.current_load.starts_at IS 'The day''s midnight or, on the first day, the moment the plan starts from.';
COMMENT ON COLUMN sassched.current_load.ends_at IS 'The next midnight.';
COMMENT ON COLUMN sassched.current_load.day_minutes IS 'Minutes from starts_at to ends_at. A day on which the clocks change is shorter or longer.';
COMMENT ON COLUMN sassched.current_load.run_minutes IS 'Minutes spent on jobs.';
COMMENT ON COLUMN sassched.current_load.setup_minutes IS 'Minutes spent on setups.';
COMMENT ON COLUMN sassched.current_load.down_minutes IS 'Minutes down or in downtime, on or off shift.';
COMMENT ON COLUMN sassched.current_load.off_shift_minutes IS 'Minutes off shift and not down.';
COMMENT ON COLUMN sassched.current_load.idle_minutes IS 'Working minutes with nothing to do.';
COMMENT ON COLUMN sassched.current_load.busy_share IS 'Run and setup over run, setup and idle, from 0 to 1. Null on a day with no working time.';
CREATE TABLE sassched.downtime (
    machine_id text,
    starts_at timestamp with time zone NOT NULL,
    ends_at timestamp with time zone NOT NULL,
    reason text,
    changed_at timestamp with time zone,
    CONSTRAINT downtime_ends_after_start CHECK ((ends_at >= starts_at))
);
COMMENT ON TABLE sassched.downtime IS 'Input: windows in which a machine does not work. They may overlap.';
COMMENT ON COLUMN sassched.downtime.machine_id IS 'The machine. Null: all machines.';
COMMENT ON COLUMN sassched.downtime.starts_at IS 'When work stops.';
COMMENT ON COLUMN sassched.downtime.ends_at IS 'When work resumes.';
COMMENT ON COLUMN sassched.downtime.reason IS 'Why, in free text.';
COMMENT ON COLUMN sassched.downtime.changed_at IS 'When it was added, or its machine or times last changed. Set by the database.';
CREATE TABLE sassched.lot (
    lot_id text NOT NULL,
    product text NOT NULL,
    quantity integer NOT NULL,
    quantity_done integer DEFAULT 0 NOT NULL,
    due_at timestamp with time zone NOT NULL,
    release_at timestamp with time zone,
    weight numeric DEFAULT 1 NOT NULL,
    status text DEFAULT 'open'::text NOT NULL,
    completed_at timestamp with time zone,
    CONSTRAINT lot_lot_id_check CHECK ((lot_id <> ''::text)),
    CONSTRAINT lot_quantity_check CHECK ((quantity >= 0)),
    CONSTRAINT lot_quantity_done_check CHECK ((quantity_done >= 0)),
    CONSTRAINT lot_status_check CHECK ((status = ANY (ARRAY['open'::text, 'hold'::text, 'done'::text, 'cancelled'::text]))),
    CONSTRAINT lot_weight_check CHECK ((weight >= (0)::numeric))
);
COMMENT ON TABLE sassched.lot IS 'Input: the lots. A lot is a number of identical jobs of one product with one due date.';
COMMENT ON COLUMN sassched.lot.lot_id IS 'The lot''s name.';
COMMENT ON COLUMN sassched.lot.product IS 'The product of all its jobs.';
COMMENT ON COLUMN sassched.lot.quantity IS 'Its jobs, finished ones included.';
COMMENT ON COLUMN sassched.lot.quantity_done IS 'Its finished jobs.';
COMMENT ON COLUMN sassched.lot.due_at IS 'When its last job should be finished.';
COMMENT ON COLUMN sassched.lot.release_at IS 'The earliest start of its jobs. Null: at once.';
COMMENT ON COLUMN sassched.lot.weight IS 'What a minute of its tardiness costs, relative to other lots.';
COMMENT ON COLUMN sassched.lot.status IS 'open, hold, done or cancelled. Only open lots are planned.';
COMMENT ON COLUMN sassched.lot.completed_at IS 'When it was really finished.';
CREATE TABLE sassched.lot_completion (
    lot_id text NOT NULL,
    completed_at timestamp with time zone NOT NULL
);
COMMENT ON TABLE sassched.lot_completion IS 'When lots that had a forecast were completed, as a source that stands in for the table lot has reported it.';
COMMENT ON COLUMN sassched.lot_completion.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.lot_completion.completed_at IS 'When its last job ended.';
CREATE VIEW sassched.forecast_accuracy AS
 SELECT forecast.plan_id,
    plan.trigger,
    plan.planned_from,
    forecast.lot_id,
    forecast.product,
    forecast.due_at,
    forecast.finishes_at,
    forecast.finishes_p90_at,
    completion.completed_at,
    trim_scale(round((EXTRACT(epoch FROM (completion.completed_at - forecast.finishes_at)) / 60.0), 4)) AS error_minutes,
    trim_scale(round((EXTRACT(epoch FROM (completion.completed_at - plan.planned_from)) / 60.0), 4)) AS lead_minutes,
    (forecast.state = 'late'::text) AS forecast_late,
    (completion.completed_at > forecast.due_at) AS completed_late,
    (forecast.plan_id = max(forecast.plan_id) OVER (PARTITION BY forecast.lot_id)) AS last_forecast
   FROM ((sassched.forecast
     JOIN sassched.plan USING (plan_id))
     JOIN ( SELECT lot.lot_id,
            lot.completed_at
           FROM sassched.lot
          WHERE (lot.completed_at IS NOT NULL)
        UNION ALL
         SELECT reported.lot_id,
            reported.completed_at
           FROM sassched.lot_completion reported
          WHERE (NOT (EXISTS ( SELECT
                   FROM sassched.lot
                  WHERE ((lot.lot_id = reported.lot_id) AND (lot.completed_at IS NOT NULL)))))) completion USING (lot_id))
  WHERE ((forecast.finishes_at IS NOT NULL) AND (plan.planned_from <= completion.completed_at) AND isfinite(completion.completed_at));
COMMENT ON VIEW sassched.forecast_accuracy IS 'Each finish that was forecast for a lot before its completed_at, in the table lot or its source, against that.';
COMMENT ON COLUMN sassched.forecast_accuracy.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.forecast_accuracy.trigger IS 'What started the run, such as manual, nightly or breakdown.';
COMMENT ON COLUMN sassched.forecast_accuracy.planned_from IS 'The moment the plan starts from.';
COMMENT ON COLUMN sassched.forecast_accuracy.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.forecast_accuracy.product IS 'The lot''s product.';
COMMENT ON COLUMN sassched.forecast_accuracy.due_at IS 'When the lot was due, as that plan had it.';
COMMENT ON COLUMN sassched.forecast_accuracy.finishes_at IS 'The forecast finish.';
COMMENT ON COLUMN sassched.forecast_accuracy.finishes_p90_at IS 'The lot is finished by then in 90% of the simulated runs. Null if not simulated.';
COMMENT ON COLUMN sassched.forecast_accuracy.completed_at IS 'When the lot was really finished.';
COMMENT ON COLUMN sassched.forecast_accuracy.error_minutes IS 'Minutes from forecast to real finish: positive if the lot took longer.';
COMMENT ON COLUMN sassched.forecast_accuracy.lead_minutes IS 'Minutes from planned_from to the real finish: how far ahead the forecast looked.';
COMMENT ON COLUMN sassched.forecast_accuracy.forecast_late IS 'True if the plan had the lot late.';
COMMENT ON COLUMN sassched.forecast_accuracy.completed_late IS 'True if it was really finished after due_at.';
COMMENT ON COLUMN sassched.forecast_accuracy.last_forecast IS 'True for the lot''s latest row here.';
CREATE VIEW sassched.forecast_history AS
 SELECT forecast.plan_id,
    plan.trigger,
    plan.planned_from,
    plan.published_at,
    forecast.lot_id,
    forecast.product,
    forecast.quantity,
    forecast.weight,
    forecast.due_at,
    forecast.finishes_at,
    trim_scale(round(((forecast.tardiness_seconds)::numeric / 60.0), 4)) AS tardiness_minutes,
    forecast.state,
    forecast.reason,
    forecast.cause,
    forecast.late_chance,
    forecast.finishes_p90_at,
    forecast.at_risk,
    trim_scale(round((EXTRACT(epoch FROM (forecast.finishes_at - lag(forecast.finishes_at) OVER by_lot)) / 60.0), 4)) AS slip_minutes
   FROM (sassched.forecast
     JOIN sassched.plan USING (plan_id))
  WINDOW by_lot AS (PARTITION BY forecast.lot_id ORDER BY forecast.plan_id);
COMMENT ON VIEW sassched.forecast_history IS 'Each lot''s forecast in every plan that had it.';
COMMENT ON COLUMN sassched.forecast_history.plan_id IS 'The plan. Later plans have higher numbers.';
COMMENT ON COLUMN sassched.forecast_history.trigger IS 'What started the run, such as manual, nightly or breakdown.';
COMMENT ON COLUMN sassched.forecast_history.planned_from IS 'The moment the plan starts from.';
COMMENT ON COLUMN sassched.forecast_history.published_at IS 'When the plan was published, by the database''s clock.';
COMMENT ON COLUMN sassched.forecast_history.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.forecast_history.product IS 'The lot''s product.';
COMMENT ON COLUMN sassched.forecast_history.quantity IS 'The jobs it had left.';
COMMENT ON COLUMN sassched.forecast_history.weight IS 'The lot''s weight.';
COMMENT ON COLUMN sassched.forecast_history.due_at IS 'When the lot is due.';
COMMENT ON COLUMN sassched.forecast_history.finishes_at IS 'When its last job ends. Null if unplanned.';
COMMENT ON COLUMN sassched.forecast_history.tardiness_minutes IS 'Minutes from due date to finish: 0 if on time, null if unplanned.';
COMMENT ON COLUMN sassched.forecast_history.state IS 'on_time, late or unplanned.';
COMMENT ON COLUMN sassched.forecast_history.reason IS 'Why the lot is unplanned.';
COMMENT ON COLUMN sassched.forecast_history.cause IS 'The main cause of a late lot''s lateness, in words.';
COMMENT ON COLUMN sassched.forecast_history.late_chance IS 'The share of simulated runs in which the lot is late, from 0 to 1. Null if not simulated.';
COMMENT ON COLUMN sassched.forecast_history.finishes_p90_at IS 'The lot is finished by then in 90% of the simulated runs. Null if not simulated.';
COMMENT ON COLUMN sassched.forecast_history.at_risk IS 'True for a lot that is on time, but whose chance of being late reaches the setting risk_threshold.';
COMMENT ON COLUMN sassched.forecast_history.slip_minutes IS 'How much later it finishes than in its forecast before; negative if sooner. Null if either has no finish.';
CREATE TABLE sassched.lot_change (
    plan_id bigint NOT NULL,
    lot_id text NOT NULL,
    change text NOT NULL,
    jobs_moved bigint NOT NULL,
    machines_before text[] NOT NULL,
    machines_after text[] NOT NULL,
    state_before text,
    state_after text,
    finish_before timestamp with time zone,
    finish_after timestamp with time zone,
    tardiness_seconds_before bigint,
    tardiness_seconds_after bigint,
    ordinal integer NOT NULL,
    CONSTRAINT lot_change_change_check CHECK ((change = ANY (ARRAY['added'::text, 'removed'::text, 'moved'::text, 'updated'::text]))),
    CONSTRAINT lot_change_jobs_moved_check CHECK ((jobs_moved >= 0))
);
COMMENT ON TABLE sassched.lot_change IS 'The lots that every plan changed from the one before. A row holds both sides, so it needs no other plan.';
COMMENT ON COLUMN sassched.lot_change.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.lot_change.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.lot_change.change IS 'added or removed (from the week), moved (it has jobs on another machine) or updated (only its forecast).';
COMMENT ON COLUMN sassched.lot_change.jobs_moved IS 'Its jobs that are on another machine than in the previous plan.';
COMMENT ON COLUMN sassched.lot_change.machines_before IS 'Its machines in the previous plan.';
COMMENT ON COLUMN sassched.lot_change.machines_after IS 'Its machines in this plan.';
COMMENT ON COLUMN sassched.lot_change.state_before IS 'on_time, late or unplanned in the previous plan. Null if added.';
COMMENT ON COLUMN sassched.lot_change.state_after IS 'on_time, late or unplanned in this plan. Null if removed.';
COMMENT ON COLUMN sassched.lot_change.finish_before IS 'Its finish in the previous plan. Null if added or unplanned then.';
COMMENT ON COLUMN sassched.lot_change.finish_after IS 'Its finish in this plan. Null if removed or unplanned.';
COMMENT ON COLUMN sassched.lot_change.tardiness_seconds_before IS 'Its tardiness in the previous plan, in seconds.';
COMMENT ON COLUMN sassched.lot_change.tardiness_seconds_after IS 'Its tardiness in this plan, in seconds.';
COMMENT ON COLUMN sassched.lot_change.ordinal IS 'The row''s place in the plan as it was published.';
CREATE TABLE sassched.machine (
    machine_id text NOT NULL,
    status text DEFAULT 'up'::text NOT NULL,
    down_until timestamp with time zone,
    current_product text,
    current_lot_id text,
    job_started_at timestamp with time zone,
    down_reason text,
    changed_at timestamp with time zone,
    CONSTRAINT machine_machine_id_check CHECK ((machine_id <> ''::text)),
    CONSTRAINT machine_status_check CHECK ((status = ANY (ARRAY['up'::text, 'down'::text])))
);
COMMENT ON TABLE sassched.machine IS 'Input: the machines of the work centre and their present state.';
COMMENT ON COLUMN sassched.machine.machine_id IS 'The machine''s name.';
COMMENT ON COLUMN sassched.machine.status IS 'up or down.';
COMMENT ON COLUMN sassched.machine.down_until IS 'When a machine that is down returns. If null or past, it gets no work.';
COMMENT ON COLUMN sassched.machine.current_product IS 'The product it is set up for, if any.';
COMMENT ON COLUMN sassched.machine.current_lot_id IS 'The lot of the job it is running, if any.';
COMMENT ON COLUMN sassched.machine.job_started_at IS 'When the running job started.';
COMMENT ON COLUMN sassched.machine.down_reason IS 'Why it is down, in free text. Emptied when it comes up.';
COMMENT ON COLUMN sassched.machine.changed_at IS 'When it was added, or its status or down_until last changed. Set by the database.';
CREATE TABLE sassched.pause (
    plan_id bigint NOT NULL,
    machine_id text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    ends_at timestamp with time zone NOT NULL,
    kind text NOT NULL,
    reason text,
    ordinal integer NOT NULL,
    CONSTRAINT pause_ends_after_start CHECK ((ends_at > starts_at)),
    CONSTRAINT pause_kind_check CHECK ((kind = ANY (ARRAY['down'::text, 'downtime'::text, 'off_shift'::text])))
);
COMMENT ON TABLE sassched.pause IS 'When each machine does not work, on the days of every plan. A machine''s pauses do not overlap.';
COMMENT ON COLUMN sassched.pause.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.pause.machine_id IS 'The machine.';
COMMENT ON COLUMN sassched.pause.starts_at IS 'When work stops, or the plan starts.';
COMMENT ON COLUMN sassched.pause.ends_at IS 'When the pause, or the plan''s last day, ends.';
COMMENT ON COLUMN sassched.pause.kind IS 'down (by its status), downtime or off_shift: the first that applies.';
COMMENT ON COLUMN sassched.pause.reason IS 'Why, in words, if known.';
COMMENT ON COLUMN sassched.pause.ordinal IS 'The row''s place in the plan as it was published.';
CREATE TABLE sassched.pin (
    lot_id text NOT NULL,
    machine_id text NOT NULL
);
COMMENT ON TABLE sassched.pin IS 'Input: a lot with rows here runs only on its pinned machines.';
COMMENT ON COLUMN sassched.pin.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.pin.machine_id IS 'A machine it may run on.';
CREATE VIEW sassched.plan_change AS
 SELECT lot_change.plan_id,
    plan.previous_plan_id,
    plan.trigger,
    plan.published_at,
    lot_change.lot_id,
    lot_change.change,
    lot_change.jobs_moved,
    lot_change.machines_before,
    lot_change.machines_after,
    lot_change.state_before,
    lot_change.state_after,
    lot_change.finish_before,
    lot_change.finish_after,
    trim_scale(round(((lot_change.tardiness_seconds_before)::numeric / 60.0), 4)) AS tardiness_minutes_before,
    trim_scale(round(((lot_change.tardiness_seconds_after)::numeric / 60.0), 4)) AS tardiness_minutes_after
   FROM (sassched.lot_change
     JOIN sassched.plan USING (plan_id));
COMMENT ON VIEW sassched.plan_change IS 'One row for each lot that a plan changed from the plan before it.';
COMMENT ON COLUMN sassched.plan_change.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.plan_change.previous_plan_id IS 'The plan that was current before it, which may be pruned.';
COMMENT ON COLUMN sassched.plan_change.trigger IS 'What started the run, such as manual, nightly or breakdown.';
COMMENT ON COLUMN sassched.plan_change.published_at IS 'When the plan was published, by the database''s clock.';
COMMENT ON COLUMN sassched.plan_change.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.plan_change.change IS 'added or removed (from the week), moved (it has jobs on another machine) or updated (only its forecast).';
COMMENT ON COLUMN sassched.plan_change.jobs_moved IS 'Its jobs that are on another machine than in the previous plan.';
COMMENT ON COLUMN sassched.plan_change.machines_before IS 'Its machines in the previous plan.';
COMMENT ON COLUMN sassched.plan_change.machines_after IS 'Its machines in this plan.';
COMMENT ON COLUMN sassched.plan_change.state_before IS 'on_time, late or unplanned in the previous plan. Null if added.';
COMMENT ON COLUMN sassched.plan_change.state_after IS 'on_time, late or unplanned in this plan. Null if removed.';
COMMENT ON COLUMN sassched.plan_change.finish_before IS 'Its finish in the previous plan. Null if added or unplanned then.';
COMMENT ON COLUMN sassched.plan_change.finish_after IS 'Its finish in this plan. Null if removed or unplanned.';
COMMENT ON COLUMN sassched.plan_change.tardiness_minutes_before IS 'Its tardiness in the previous plan, in minutes.';
COMMENT ON COLUMN sassched.plan_change.tardiness_minutes_after IS 'Its tardiness in this plan, in minutes.';
CREATE VIEW sassched.plan_history AS
 SELECT plan_id,
    trigger,
    planned_from,
    published_at,
    trim_scale(round(((total_tardiness_seconds)::numeric / 60.0), 4)) AS total_tardiness_minutes,
    late_lots,
    trim_scale(round(((weighted_tardiness_seconds)::numeric / 60.0), 4)) AS weighted_tardiness_minutes,
    trim_scale(round(((setup_seconds)::numeric / 60.0), 4)) AS setup_minutes,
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
COMMENT ON COLUMN sassched.plan_history.trigger IS 'What started the run, such as manual, nightly or breakdown.';
COMMENT ON COLUMN sassched.plan_history.planned_from IS 'The moment the plan starts from.';
COMMENT ON COLUMN sassched.plan_history.published_at IS 'When it was published, by the database''s clock.';
COMMENT ON COLUMN sassched.plan_history.total_tardiness_minutes IS 'The sum of the planned lots'' tardiness, in minutes.';
COMMENT ON COLUMN sassched.plan_history.late_lots IS 'Lots that finish after their due date.';
COMMENT ON COLUMN sassched.plan_history.weighted_tardiness_minutes IS 'The sum of weight times tardiness, in minutes: what planning minimises.';
COMMENT ON COLUMN sassched.plan_history.setup_minutes IS 'Working minutes spent on setups, on all machines.';
COMMENT ON COLUMN sassched.plan_history.on_time_lots IS 'Lots that finish by their due date.';
COMMENT ON COLUMN sassched.plan_history.unplanned_lots IS 'Lots that could not be planned.';
COMMENT ON COLUMN sassched.plan_history.lots_later IS 'Open lots left out as due after the horizon.';
COMMENT ON COLUMN sassched.plan_history.lots_on_hold IS 'Lots left out as on hold.';
COMMENT ON COLUMN sassched.plan_history.previous_plan_id IS 'The plan that was current before it, which may be pruned. Null for the first plan.';
COMMENT ON COLUMN sassched.plan_history.jobs_moved IS 'Jobs that are on another machine than in the previous plan. Null for the first plan.';
COMMENT ON COLUMN sassched.plan_history.batches_reordered IS 'Batches that directly follow one they came before in the previous plan. Null for the first plan.';
CREATE VIEW sassched.plan_kpi AS
 SELECT plan.plan_id,
    plan.trigger,
    plan.planned_from,
    plan.published_at,
    batches.finishes_at,
    forecasts.lots,
    plan.on_time_lots,
    plan.late_lots,
    plan.unplanned_lots,
    forecasts.at_risk_lots,
    batches.split_lots,
    trim_scale(round(((plan.on_time_lots)::numeric / (NULLIF(forecasts.lots, 0))::numeric), 4)) AS on_time_share,
    plan.total_tardiness_minutes,
    plan.weighted_tardiness_minutes,
    trim_scale(round(((forecasts.max_tardiness_seconds)::numeric / 60.0), 4)) AS max_tardiness_minutes,
    trim_scale(round((batches.run_seconds / 60.0), 4)) AS run_minutes,
    plan.setup_minutes,
    trim_scale(round(((days.busy_seconds)::numeric / (NULLIF(days.working_seconds, 0))::numeric), 4)) AS busy_share,
    plan.jobs_moved
   FROM (((sassched.plan_history plan
     LEFT JOIN LATERAL ( SELECT count(*) AS lots,
            count(*) FILTER (WHERE forecast.at_risk) AS at_risk_lots,
            COALESCE(max(forecast.tardiness_seconds), (0)::bigint) AS max_tardiness_seconds
           FROM sassched.forecast
          WHERE (forecast.plan_id = plan.plan_id)) forecasts ON (true))
     LEFT JOIN LATERAL ( SELECT max(lot.ends_at) AS finishes_at,
            count(*) FILTER (WHERE lot.split) AS split_lots,
            COALESCE(sum(lot.run_seconds), (0)::numeric) AS run_seconds
           FROM ( SELECT max(batch.ends_at) AS ends_at,
                    (min(batch.machine_id) <> max(batch.machine_id)) AS split,
                    sum(batch.run_seconds) AS run_seconds
                   FROM sassched.batch
                  WHERE (batch.plan_id = plan.plan_id)
                  GROUP BY batch.lot_id) lot) batches ON (true))
     LEFT JOIN LATERAL ( SELECT sum((machine_day.run_seconds + machine_day.setup_seconds)) AS busy_seconds,
            sum(((machine_day.run_seconds + machine_day.setup_seconds) + machine_day.idle_seconds)) AS working_seconds
           FROM sassched.machine_day
          WHERE (machine_day.plan_id = plan.plan_id)) days ON (true));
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
COMMENT ON COLUMN sassched.plan_kpi.at_risk_lots IS 'Lots that are on time but at risk. 0 if the plan was not simulated.';
COMMENT ON COLUMN sassched.plan_kpi.split_lots IS 'Lots that run on more than one machine.';
COMMENT ON COLUMN sassched.plan_kpi.on_time_share IS 'on_time_lots over lots, from 0 to 1. Null with no lots.';
COMMENT ON COLUMN sassched.plan_kpi.total_tardiness_minutes IS 'The sum of the planned lots'' tardiness, in minutes.';
COMMENT ON COLUMN sassched.plan_kpi.weighted_tardiness_minutes IS 'The sum of weight times tardiness, in minutes: what planning minimises.';
COMMENT ON COLUMN sassched.plan_kpi.max_tardiness_minutes IS 'The largest tardiness of a lot, in minutes.';
COMMENT ON COLUMN sassched.plan_kpi.run_minutes IS 'Working minutes spent on jobs, on all machines. A job already started counts in full.';
COMMENT ON COLUMN sassched.plan_kpi.setup_minutes IS 'Working minutes spent on setups, on all machines.';
COMMENT ON COLUMN sassched.plan_kpi.busy_share IS 'Run and setup over run, setup and idle, on all machines and days of the plan, from 0 to 1.';
COMMENT ON COLUMN sassched.plan_kpi.jobs_moved IS 'Jobs that are on another machine than in the previous plan. Null for the first plan.';
ALTER TABLE sassched.plan ALTER COLUMN plan_id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME sassched.plan_plan_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE sassched.plan_snapshot (
    plan_id bigint NOT NULL,
    table_name text NOT NULL,
    read_at timestamp with time zone NOT NULL,
    digest bytea NOT NULL
);
COMMENT ON TABLE sassched.plan_snapshot IS 'Internal: the inputs that every plan was built on.';
COMMENT ON COLUMN sassched.plan_snapshot.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.plan_snapshot.table_name IS 'The input table, or previous_batch or previous_downtime: what a rerun took from the plan before.';
COMMENT ON COLUMN sassched.plan_snapshot.read_at IS 'The moment the snapshot stands for.';
COMMENT ON COLUMN sassched.plan_snapshot.digest IS 'The table''s content.';
CREATE TABLE sassched.process_time (
    machine_id text NOT NULL,
    product text NOT NULL,
    minutes numeric NOT NULL,
    CONSTRAINT process_time_minutes_check CHECK ((minutes >= (0)::numeric))
);
COMMENT ON TABLE sassched.process_time IS 'Input: how long one job takes. A machine is qualified only for the products it has a row for.';
COMMENT ON COLUMN sassched.process_time.machine_id IS 'The machine.';
COMMENT ON COLUMN sassched.process_time.product IS 'The product.';
COMMENT ON COLUMN sassched.process_time.minutes IS 'Working minutes for one job. 0 is reported as a data error.';
CREATE TABLE sassched.setup_time (
    machine_id text,
    from_product text,
    to_product text,
    minutes numeric NOT NULL,
    CONSTRAINT setup_time_minutes_check CHECK ((minutes >= (0)::numeric))
);
COMMENT ON TABLE sassched.setup_time IS 'Input: setup rules. The rule with most non-null fields wins; ties go to machine, then to-product, then from-product.';
COMMENT ON COLUMN sassched.setup_time.machine_id IS 'The machine. Null matches any.';
COMMENT ON COLUMN sassched.setup_time.from_product IS 'The product before the change. Null matches any, and none.';
COMMENT ON COLUMN sassched.setup_time.to_product IS 'The product after the change. Null matches any.';
COMMENT ON COLUMN sassched.setup_time.minutes IS 'Working minutes for the change.';
CREATE TABLE sassched.shift (
    machine_id text,
    weekday integer NOT NULL,
    start_time time without time zone NOT NULL,
    end_time time without time zone NOT NULL,
    CONSTRAINT shift_weekday_check CHECK (((weekday >= 1) AND (weekday <= 7)))
);
COMMENT ON TABLE sassched.shift IS 'Input: weekly working hours in plant time. A machine that no row applies to always works.';
COMMENT ON COLUMN sassched.shift.machine_id IS 'The machine. Null: all machines with no rows of their own.';
COMMENT ON COLUMN sassched.shift.weekday IS 'The day the shift starts: 1 is Monday, 7 is Sunday.';
COMMENT ON COLUMN sassched.shift.start_time IS 'When the shift starts.';
COMMENT ON COLUMN sassched.shift.end_time IS 'When it ends. At or before the start means the next day.';
CREATE TABLE sassched.snapshot_content (
    digest bytea NOT NULL,
    format integer NOT NULL,
    content bytea NOT NULL
);
ALTER TABLE ONLY sassched.snapshot_content ALTER COLUMN content SET STORAGE EXTERNAL;
COMMENT ON TABLE sassched.snapshot_content IS 'Internal: one input table as some run read it. Plans with equal contents share a row.';
COMMENT ON COLUMN sassched.snapshot_content.digest IS 'SHA-256 of the uncompressed content.';
COMMENT ON COLUMN sassched.snapshot_content.format IS 'The version of the encoding.';
COMMENT ON COLUMN sassched.snapshot_content.content IS 'The table as JSON, by column, compressed with zlib.';
INSERT INTO sassched.alembic_version VALUES
	('0001');
INSERT INTO sassched.alert VALUES
	('f17aabec-c39b-5c34-9179-6b1b2fd07359', 1, 'changes', 'sassched: 6 lots newly late, 1 newly unplanned', 'Plan 1 (manual), from 2027-03-01 08:00. Times are in Europe/Berlin.
10 lots: 3 on time, 6 late, 1 unplanned.
Newly late:
- L06 (cover): due 2027-03-02 12:00, finishes 2027-03-02 18:44, 6 h 44 min late; waits 19 h 49 min on Press 2 behind L05, L03 and others
- L05 (bracket): due 2027-03-02 10:00, finishes 2027-03-02 14:24, 4 h 24 min late; waits 11 h 45 min on Press 2 behind L03, L02 and others
- L03 (cover): due 2027-03-01 18:00, finishes 2027-03-01 19:20, 1 h 20 min late; waits 3 h 30 min on Press 2 behind L02
- L10 (clip): due 2027-03-01 20:00, finishes 2027-03-01 21:05, 1 h 05 min late; waits 5 h 20 min on Press 2 behind L03
- L04 (clip): due 2027-03-02 08:00, finishes 2027-03-02 08:25, 25 min late; waits 9 h 40 min on Press 1 behind L10, L01 and others
- L01 (hinge): due 2027-03-01 15:00, finishes 2027-03-01 15:12, 12 min late; Presse Süd is down for 3 h 00 min
Newly unplanned:
- L08 (no machine makes this): due 2027-03-02 12:00, not planned: no machine is qualified for no machine makes this: process_time has no usable row for it', '2026-12-21 16:44:37.087298+00', '2026-12-21 16:44:37.097668+00'),
	('1a1ac699-80e4-5d09-b00f-d4b5d439e1dc', 2, 'changes', 'sassched: 5 lots later than last reported', 'Plan 2 (manual), from 2027-03-01 09:00. Times are in Europe/Berlin.
11 lots: 4 on time, 6 late, 1 unplanned.
Later than last reported:
- L03 (cover): due 2027-03-01 18:00, finishes 2027-03-02 14:11, 20 h 11 min late (was 1 h 20 min late); Presse Süd is down for 10 h 45 min
- L04 (clip): due 2027-03-02 08:00, finishes 2027-03-02 20:05, 12 h 05 min late (was 25 min late); waits 14 h 48 min on Press 1 behind L01, L11 "O''Neil" and others
- L10 (clip): due 2027-03-01 20:00, finishes 2027-03-02 05:50, 9 h 50 min late (was 1 h 05 min late); Press 4 is off shift for 8 h 00 min
- L06 (cover): due 2027-03-02 12:00, finishes 2027-03-02 21:11, 9 h 11 min late (was 6 h 44 min late); Presse Süd is down for 10 h 45 min
- L01 (hinge): due 2027-03-01 15:00, finishes 2027-03-01 21:06, 6 h 06 min late (was 12 min late); Presse Süd is down for 10 h 00 min', '2026-12-21 16:44:39.726039+00', NULL),
	('eeb5b5f7-57e2-567c-81a2-90d2e3ba4a54', 3, 'changes', 'sassched: 1 lot later than last reported', 'Plan 3 (manual), from 2027-03-01 10:00. Times are in Europe/Berlin.
10 lots: 3 on time, 6 late, 1 unplanned.
Later than last reported:
- L05 (bracket): due 2027-03-02 10:00, finishes 2027-03-02 21:42, 11 h 42 min late (was 4 h 24 min late); waits 17 h 03 min on Press 2 behind L10, L15 and others', '2026-12-21 16:44:42.552134+00', '2026-12-21 16:44:42.557672+00');
INSERT INTO sassched.alert_delivery VALUES
	('1a1ac699-80e4-5d09-b00f-d4b5d439e1dc', '28c4ec4f7504d5fc0bbdf6ed36362fbb89afa79fcf82d810789d2572e48da5a0', 'JSON at 127.0.0.1 (28c4ec)', 1, '2026-12-21 16:44:39.774396+00', NULL, '2026-12-21 16:44:39.774396+00');
INSERT INTO sassched.alerted_lot VALUES
	('L01', 21960),
	('L03', 72660),
	('L04', 43500),
	('L05', 42120),
	('L06', 33060),
	('L08', NULL),
	('L10', 35400);
INSERT INTO sassched.batch VALUES
	(1, 'Press 1', 1, 'L02', 'bracket', 6, '2027-03-01 07:00:00+00', '2027-03-01 07:30:00+00', '2027-03-01 10:18:00+00', 1800, 10080, false, 1),
	(1, 'Press 1', 2, 'L01', 'hinge', 10, '2027-03-01 10:18:00+00', '2027-03-01 10:48:00+00', '2027-03-01 14:08:00+00', 1800, 12000, false, 2),
	(1, 'Press 1', 3, 'L10', 'clip', 17, '2027-03-01 14:08:00+00', '2027-03-01 14:38:00+00', '2027-03-01 19:40:30+00', 1800, 12750, false, 3),
	(1, 'Press 1', 4, 'L04', 'clip', 18, '2027-03-01 19:40:30+00', '2027-03-01 19:40:30+00', '2027-03-02 07:25:30+00', 0, 13500, false, 4),
	(1, 'Press 1', 5, 'L05', 'bracket', 10, '2027-03-02 07:25:30+00', '2027-03-02 07:55:30+00', '2027-03-02 13:20:30+00', 1800, 16800, false, 5),
	(1, 'Press 2', 1, 'L02', 'bracket', 1, '2027-03-01 06:50:00+00', '2027-03-01 06:50:00+00', '2027-03-01 07:12:00+00', 0, 1320, true, 6),
	(1, 'Press 2', 2, 'L02', 'bracket', 9, '2027-03-01 07:12:00+00', '2027-03-01 07:12:00+00', '2027-03-01 10:30:00+00', 0, 11880, false, 7),
	(1, 'Press 2', 3, 'L03', 'cover', 12, '2027-03-01 10:30:00+00', '2027-03-01 11:20:00+00', '2027-03-01 18:20:00+00', 3000, 25200, false, 8),
	(1, 'Press 2', 4, 'L10', 'clip', 5, '2027-03-01 18:20:00+00', '2027-03-01 18:50:00+00', '2027-03-01 20:05:00+00', 1800, 4500, false, 9),
	(1, 'Press 2', 5, 'L05', 'bracket', 22, '2027-03-01 20:05:00+00', '2027-03-01 20:35:00+00', '2027-03-02 13:24:00+00', 1800, 29040, false, 10),
	(1, 'Press 2', 6, 'L06', 'cover', 6, '2027-03-02 13:24:00+00', '2027-03-02 14:14:00+00', '2027-03-02 17:44:00+00', 3000, 12600, false, 11),
	(1, 'Press 4', 1, 'L04', 'clip', 22, '2027-03-01 21:00:00+00', '2027-03-01 21:30:00+00', '2027-03-02 04:50:00+00', 1800, 26400, false, 12),
	(1, 'Presse Süd', 1, 'L01', 'hinge', 14, '2027-03-01 10:00:00+00', '2027-03-01 10:00:00+00', '2027-03-01 14:12:00+00', 0, 15120, false, 13),
	(1, 'Presse Süd', 2, 'L03', 'cover', 6, '2027-03-01 14:12:00+00', '2027-03-01 15:02:00+00', '2027-03-01 18:02:00+00', 3000, 10800, false, 14),
	(1, 'Presse Süd', 3, 'L11 "O''Neil"', 'hinge', 12, '2027-03-01 18:02:00+00', '2027-03-01 18:32:00+00', '2027-03-02 06:08:00+00', 1800, 12960, false, 15),
	(1, 'Presse Süd', 4, 'L06', 'cover', 20, '2027-03-02 06:08:00+00', '2027-03-02 06:58:00+00', '2027-03-02 17:43:00+00', 3000, 36000, false, 16),
	(1, 'Presse Süd', 5, 'L07', 'hinge', 35, '2027-03-02 17:43:00+00', '2027-03-02 18:13:00+00', '2027-03-03 12:43:00+00', 1800, 37800, false, 17),
	(2, 'Press 1', 1, 'L02', 'bracket', 5, '2027-03-01 08:00:00+00', '2027-03-01 08:30:00+00', '2027-03-01 10:50:00+00', 1800, 8400, false, 1),
	(2, 'Press 1', 2, 'L15', 'bracket', 3, '2027-03-01 10:50:00+00', '2027-03-01 10:50:00+00', '2027-03-01 12:14:00+00', 0, 5040, false, 2),
	(2, 'Press 1', 3, 'L01', 'hinge', 17, '2027-03-01 12:14:00+00', '2027-03-01 12:44:00+00', '2027-03-01 19:54:00+00', 1800, 20400, false, 3),
	(2, 'Press 1', 4, 'L11 "O''Neil"', 'hinge', 12, '2027-03-01 19:54:00+00', '2027-03-01 19:54:00+00', '2027-03-02 07:54:00+00', 0, 14400, false, 4),
	(2, 'Press 1', 5, 'L05', 'bracket', 3, '2027-03-02 07:54:00+00', '2027-03-02 08:51:00+00', '2027-03-02 10:15:00+00', 720, 5040, false, 5),
	(2, 'Press 1', 6, 'L04', 'clip', 40, '2027-03-02 10:15:00+00', '2027-03-02 10:45:00+00', '2027-03-02 19:05:00+00', 1800, 30000, false, 6),
	(2, 'Press 2', 1, 'L02', 'bracket', 1, '2027-03-01 07:56:00+00', '2027-03-01 07:56:00+00', '2027-03-01 08:18:00+00', 0, 1320, true, 7),
	(2, 'Press 2', 2, 'L02', 'bracket', 7, '2027-03-01 08:18:00+00', '2027-03-01 08:18:00+00', '2027-03-01 10:52:00+00', 0, 9240, false, 8),
	(2, 'Press 2', 3, 'L15', 'bracket', 11, '2027-03-01 10:52:00+00', '2027-03-01 10:52:00+00', '2027-03-01 14:54:00+00', 0, 14520, false, 9),
	(2, 'Press 2', 4, 'L05', 'bracket', 29, '2027-03-01 14:54:00+00', '2027-03-01 14:54:00+00', '2027-03-02 10:17:00+00', 0, 38280, false, 10),
	(2, 'Press 2', 5, 'L03', 'cover', 3, '2027-03-02 10:17:00+00', '2027-03-02 11:07:00+00', '2027-03-02 12:52:00+00', 3000, 6300, false, 11),
	(2, 'Press 2', 6, 'L06', 'cover', 12, '2027-03-02 12:52:00+00', '2027-03-02 12:52:00+00', '2027-03-02 19:52:00+00', 0, 25200, false, 12),
	(2, 'Press 4', 1, 'L10', 'clip', 22, '2027-03-01 21:00:00+00', '2027-03-01 21:30:00+00', '2027-03-02 04:50:00+00', 1800, 26400, false, 13),
	(2, 'Presse Süd', 1, 'L01', 'hinge', 7, '2027-03-01 18:00:00+00', '2027-03-01 18:00:00+00', '2027-03-01 20:06:00+00', 0, 7560, false, 14),
	(2, 'Presse Süd', 2, 'L03', 'cover', 15, '2027-03-01 20:06:00+00', '2027-03-01 20:56:00+00', '2027-03-02 13:11:00+00', 3000, 27000, false, 15),
	(2, 'Presse Süd', 3, 'L06', 'cover', 14, '2027-03-02 13:11:00+00', '2027-03-02 13:11:00+00', '2027-03-02 20:11:00+00', 0, 25200, false, 16),
	(2, 'Presse Süd', 4, 'L07', 'hinge', 35, '2027-03-02 20:11:00+00', '2027-03-02 20:41:00+00', '2027-03-03 15:11:00+00', 1800, 37800, false, 17),
	(3, 'Press 1', 1, 'L01', 'hinge', 22, '2027-03-01 09:00:00+00', '2027-03-01 09:30:00+00', '2027-03-01 18:20:00+00', 1800, 26400, false, 1),
	(3, 'Press 1', 2, 'L11 "O''Neil"', 'hinge', 11, '2027-03-01 18:20:00+00', '2027-03-01 18:20:00+00', '2027-03-02 06:00:00+00', 0, 13200, false, 2),
	(3, 'Press 1', 3, 'L04', 'clip', 38, '2027-03-02 06:00:00+00', '2027-03-02 06:30:00+00', '2027-03-02 15:10:00+00', 1800, 28500, false, 3),
	(3, 'Press 1', 4, 'L05', 'bracket', 10, '2027-03-02 15:10:00+00', '2027-03-02 15:40:00+00', '2027-03-02 20:20:00+00', 1800, 16800, false, 4),
	(3, 'Press 1', 5, 'L07', 'hinge', 35, '2027-03-02 20:20:00+00', '2027-03-02 20:50:00+00', '2027-03-03 16:30:00+00', 1800, 42000, false, 5),
	(3, 'Press 2', 1, 'L15', 'bracket', 14, '2027-03-01 09:00:00+00', '2027-03-01 09:00:00+00', '2027-03-01 14:08:00+00', 0, 18480, false, 6),
	(3, 'Press 2', 2, 'L10', 'clip', 22, '2027-03-01 14:08:00+00', '2027-03-01 14:38:00+00', '2027-03-01 20:08:00+00', 1800, 19800, false, 7),
	(3, 'Press 2', 3, 'L03', 'cover', 3, '2027-03-01 20:08:00+00', '2027-03-01 20:58:00+00', '2027-03-02 06:43:00+00', 3000, 6300, false, 8),
	(3, 'Press 2', 4, 'L06', 'cover', 8, '2027-03-02 06:43:00+00', '2027-03-02 06:43:00+00', '2027-03-02 12:08:00+00', 0, 16800, false, 9),
	(3, 'Press 2', 5, 'L05', 'bracket', 22, '2027-03-02 12:08:00+00', '2027-03-02 12:38:00+00', '2027-03-02 20:42:00+00', 1800, 29040, false, 10),
	(3, 'Press 4', 1, 'L04', 'clip', 2, '2027-03-01 21:00:00+00', '2027-03-01 21:30:00+00', '2027-03-01 22:10:00+00', 1800, 2400, false, 11),
	(3, 'Press 4', 2, 'L03', 'cover', 8, '2027-03-01 22:10:00+00', '2027-03-01 23:00:00+00', '2027-03-02 04:52:00+00', 3000, 21120, false, 12),
	(3, 'Presse Süd', 1, 'L01', 'hinge', 2, '2027-03-01 18:00:00+00', '2027-03-01 18:00:00+00', '2027-03-01 18:36:00+00', 0, 2160, false, 13),
	(3, 'Presse Süd', 2, 'L11 "O''Neil"', 'hinge', 1, '2027-03-01 18:36:00+00', '2027-03-01 18:36:00+00', '2027-03-01 18:54:00+00', 0, 1080, false, 14),
	(3, 'Presse Süd', 3, 'L03', 'cover', 7, '2027-03-01 18:54:00+00', '2027-03-01 19:44:00+00', '2027-03-02 07:14:00+00', 3000, 12600, false, 15),
	(3, 'Presse Süd', 4, 'L06', 'cover', 18, '2027-03-02 07:14:00+00', '2027-03-02 07:14:00+00', '2027-03-02 16:59:00+00', 0, 32400, false, 16),
	(4, 'Press 1', 1, 'L01', 'hinge', 22, '2027-03-01 09:15:00+00', '2027-03-01 09:45:00+00', '2027-03-01 18:35:00+00', 1800, 26400, false, 1),
	(4, 'Press 1', 2, 'L11 "O''Neil"', 'hinge', 12, '2027-03-01 18:35:00+00', '2027-03-01 18:35:00+00', '2027-03-02 06:35:00+00', 0, 14400, false, 2),
	(4, 'Press 1', 3, 'L04', 'clip', 38, '2027-03-02 06:35:00+00', '2027-03-02 07:05:00+00', '2027-03-02 15:45:00+00', 1800, 28500, false, 3),
	(4, 'Press 1', 4, 'L05', 'bracket', 10, '2027-03-02 15:45:00+00', '2027-03-02 16:15:00+00', '2027-03-02 20:55:00+00', 1800, 16800, false, 4),
	(4, 'Press 1', 5, 'L07', 'hinge', 35, '2027-03-02 20:55:00+00', '2027-03-03 05:25:00+00', '2027-03-03 17:05:00+00', 1800, 42000, false, 5),
	(4, 'Press 2', 1, 'L15', 'bracket', 14, '2027-03-01 09:15:00+00', '2027-03-01 09:15:00+00', '2027-03-01 14:23:00+00', 0, 18480, false, 6),
	(4, 'Press 2', 2, 'L10', 'clip', 22, '2027-03-01 14:23:00+00', '2027-03-01 14:53:00+00', '2027-03-01 20:23:00+00', 1800, 19800, false, 7),
	(4, 'Press 2', 3, 'L03', 'cover', 3, '2027-03-01 20:23:00+00', '2027-03-02 05:13:00+00', '2027-03-02 06:58:00+00', 3000, 6300, false, 8),
	(4, 'Press 2', 4, 'L06', 'cover', 8, '2027-03-02 06:58:00+00', '2027-03-02 06:58:00+00', '2027-03-02 12:23:00+00', 0, 16800, false, 9),
	(4, 'Press 2', 5, 'L05', 'bracket', 22, '2027-03-02 12:23:00+00', '2027-03-02 12:53:00+00', '2027-03-02 20:57:00+00', 1800, 29040, false, 10),
	(4, 'Press 4', 1, 'L04', 'clip', 2, '2027-03-01 21:00:00+00', '2027-03-01 21:30:00+00', '2027-03-01 22:10:00+00', 1800, 2400, false, 11),
	(4, 'Press 4', 2, 'L03', 'cover', 8, '2027-03-01 22:10:00+00', '2027-03-01 23:00:00+00', '2027-03-02 04:52:00+00', 3000, 21120, false, 12),
	(4, 'Presse Süd', 1, 'L01', 'hinge', 2, '2027-03-01 18:00:00+00', '2027-03-01 18:00:00+00', '2027-03-01 18:36:00+00', 0, 2160, false, 13),
	(4, 'Presse Süd', 2, 'L03', 'cover', 7, '2027-03-01 18:36:00+00', '2027-03-01 19:26:00+00', '2027-03-02 06:56:00+00', 3000, 12600, false, 14),
	(4, 'Presse Süd', 3, 'L06', 'cover', 18, '2027-03-02 06:56:00+00', '2027-03-02 06:56:00+00', '2027-03-02 16:41:00+00', 0, 32400, false, 15);
INSERT INTO sassched.downtime VALUES
	('Press 1', '2027-03-01 15:00:00+00', '2027-03-01 16:30:00+00', 'Inspection', '2026-12-21 16:44:34.216609+00'),
	(NULL, '2027-03-02 08:00:00+00', '2027-03-02 08:45:00+00', 'Meeting', '2026-12-21 16:44:34.216765+00');
INSERT INTO sassched.finding VALUES
	(1, 1, 'error', 'lot', 'L08', 'product', 'no machine is qualified for no machine makes this: process_time has no usable row for it'),
	(2, 1, 'error', 'lot', 'L08', 'product', 'no machine is qualified for no machine makes this: process_time has no usable row for it'),
	(3, 1, 'error', 'lot', 'L08', 'product', 'no machine is qualified for no machine makes this: process_time has no usable row for it'),
	(4, 1, 'error', 'lot', 'L08', 'product', 'no machine is qualified for no machine makes this: process_time has no usable row for it');
INSERT INTO sassched.forecast VALUES
	(1, 'L01', 'hinge', 24, 1, '2027-03-01 14:00:00+00', 'late', '2027-03-01 14:12:00+00', 720, NULL, 'Presse Süd is down for 3 h 00 min', NULL, NULL, false, 1),
	(1, 'L02', 'bracket', 16, 3, '2027-03-01 11:00:00+00', 'on_time', '2027-03-01 10:30:00+00', 0, NULL, NULL, NULL, NULL, false, 2),
	(1, 'L03', 'cover', 18, 1, '2027-03-01 17:00:00+00', 'late', '2027-03-01 18:20:00+00', 4800, NULL, 'waits 3 h 30 min on Press 2 behind L02', NULL, NULL, false, 3),
	(1, 'L04', 'clip', 40, 1, '2027-03-02 07:00:00+00', 'late', '2027-03-02 07:25:30+00', 1530, NULL, 'waits 9 h 40 min on Press 1 behind L10, L01 and others', NULL, NULL, false, 4),
	(1, 'L05', 'bracket', 32, 1, '2027-03-02 09:00:00+00', 'late', '2027-03-02 13:24:00+00', 15840, NULL, 'waits 11 h 45 min on Press 2 behind L03, L02 and others', NULL, NULL, false, 5),
	(1, 'L06', 'cover', 26, 1, '2027-03-02 11:00:00+00', 'late', '2027-03-02 17:44:00+00', 24240, NULL, 'waits 19 h 49 min on Press 2 behind L05, L03 and others', NULL, NULL, false, 6),
	(1, 'L07', 'hinge', 35, 1, '2027-03-03 19:00:00+00', 'on_time', '2027-03-03 12:43:00+00', 0, NULL, NULL, NULL, NULL, false, 7),
	(1, 'L08', 'no machine makes this', 5, 1, '2027-03-02 11:00:00+00', 'unplanned', NULL, NULL, 'no machine is qualified for no machine makes this: process_time has no usable row for it', NULL, NULL, NULL, false, 8),
	(1, 'L10', 'clip', 22, 0.5, '2027-03-01 19:00:00+00', 'late', '2027-03-01 20:05:00+00', 3900, NULL, 'waits 5 h 20 min on Press 2 behind L03', NULL, NULL, false, 9),
	(1, 'L11 "O''Neil"', 'hinge', 12, 2, '2027-03-02 08:00:00+00', 'on_time', '2027-03-02 06:08:00+00', 0, NULL, NULL, NULL, NULL, false, 10),
	(2, 'L01', 'hinge', 24, 1, '2027-03-01 14:00:00+00', 'late', '2027-03-01 20:06:00+00', 21960, NULL, 'Presse Süd is down for 10 h 00 min', NULL, NULL, false, 1),
	(2, 'L02', 'bracket', 13, 3, '2027-03-01 11:00:00+00', 'on_time', '2027-03-01 10:52:00+00', 0, NULL, NULL, NULL, NULL, false, 2),
	(2, 'L03', 'cover', 18, 1, '2027-03-01 17:00:00+00', 'late', '2027-03-02 13:11:00+00', 72660, NULL, 'Presse Süd is down for 10 h 45 min', NULL, NULL, false, 3),
	(2, 'L04', 'clip', 40, 1, '2027-03-02 07:00:00+00', 'late', '2027-03-02 19:05:00+00', 43500, NULL, 'waits 14 h 48 min on Press 1 behind L01, L11 "O''Neil" and others', NULL, NULL, false, 4),
	(2, 'L05', 'bracket', 32, 1, '2027-03-02 09:00:00+00', 'late', '2027-03-02 10:17:00+00', 4620, NULL, 'waits 6 h 54 min on Press 2 behind L15 and L02', NULL, NULL, false, 5),
	(2, 'L06', 'cover', 26, 1, '2027-03-02 11:00:00+00', 'late', '2027-03-02 20:11:00+00', 33060, NULL, 'Presse Süd is down for 10 h 45 min', NULL, NULL, false, 6),
	(2, 'L07', 'hinge', 35, 1, '2027-03-03 19:00:00+00', 'on_time', '2027-03-03 15:11:00+00', 0, NULL, NULL, NULL, NULL, false, 7),
	(2, 'L08', 'no machine makes this', 5, 1, '2027-03-02 11:00:00+00', 'unplanned', NULL, NULL, 'no machine is qualified for no machine makes this: process_time has no usable row for it', NULL, NULL, NULL, false, 8),
	(2, 'L10', 'clip', 22, 0.5, '2027-03-01 19:00:00+00', 'late', '2027-03-02 04:50:00+00', 35400, NULL, 'Press 4 is off shift for 8 h 00 min', NULL, NULL, false, 9),
	(2, 'L11 "O''Neil"', 'hinge', 12, 2, '2027-03-02 08:00:00+00', 'on_time', '2027-03-02 07:54:00+00', 0, NULL, NULL, NULL, NULL, false, 10),
	(2, 'L15', 'bracket', 14, 5, '2027-03-01 15:00:00+00', 'on_time', '2027-03-01 14:54:00+00', 0, NULL, NULL, NULL, NULL, false, 11),
	(3, 'L01', 'hinge', 24, 1, '2027-03-01 14:00:00+00', 'late', '2027-03-01 18:36:00+00', 16560, NULL, 'Presse Süd is down for 9 h 00 min', NULL, NULL, false, 1),
	(3, 'L03', 'cover', 18, 1, '2027-03-01 17:00:00+00', 'late', '2027-03-02 07:14:00+00', 51240, NULL, 'Presse Süd is down for 9 h 00 min', NULL, NULL, false, 2),
	(3, 'L04', 'clip', 40, 1, '2027-03-02 07:00:00+00', 'late', '2027-03-02 15:10:00+00', 29400, NULL, 'waits 11 h 00 min on Press 1 behind L01 and L11 "O''Neil"', NULL, NULL, false, 3),
	(3, 'L05', 'bracket', 32, 1, '2027-03-02 09:00:00+00', 'late', '2027-03-02 20:42:00+00', 42120, NULL, 'waits 17 h 03 min on Press 2 behind L10, L15 and others', NULL, NULL, false, 4),
	(3, 'L06', 'cover', 26, 1, '2027-03-02 11:00:00+00', 'late', '2027-03-02 16:59:00+00', 21540, NULL, 'Presse Süd is down for 9 h 45 min', NULL, NULL, false, 5),
	(3, 'L07', 'hinge', 35, 1, '2027-03-03 19:00:00+00', 'on_time', '2027-03-03 16:30:00+00', 0, NULL, NULL, NULL, NULL, false, 6),
	(3, 'L08', 'no machine makes this', 5, 1, '2027-03-02 11:00:00+00', 'unplanned', NULL, NULL, 'no machine is qualified for no machine makes this: process_time has no usable row for it', NULL, NULL, NULL, false, 7),
	(3, 'L10', 'clip', 22, 0.5, '2027-03-01 19:00:00+00', 'late', '2027-03-01 20:08:00+00', 4080, NULL, 'waits 1 h 08 min on Press 2 behind L15', NULL, NULL, false, 8),
	(3, 'L11 "O''Neil"', 'hinge', 12, 2, '2027-03-02 08:00:00+00', 'on_time', '2027-03-02 06:00:00+00', 0, NULL, NULL, NULL, NULL, false, 9),
	(3, 'L15', 'bracket', 14, 5, '2027-03-01 15:00:00+00', 'on_time', '2027-03-01 14:08:00+00', 0, NULL, NULL, NULL, NULL, false, 10),
	(4, 'L01', 'hinge', 24, 1, '2027-03-01 14:00:00+00', 'late', '2027-03-01 18:36:00+00', 16560, NULL, 'Presse Süd is down for 8 h 45 min', 1, '2027-03-01 19:55:25+00', false, 1),
	(4, 'L03', 'cover', 18, 1, '2027-03-01 17:00:00+00', 'late', '2027-03-02 06:58:00+00', 50280, NULL, 'waits 10 h 38 min on Press 2 behind L10 and L15', 1, '2027-03-02 21:59:06+00', false, 2),
	(4, 'L04', 'clip', 40, 1, '2027-03-02 07:00:00+00', 'late', '2027-03-02 15:45:00+00', 31500, NULL, 'waits 11 h 20 min on Press 1 behind L01 and L11 "O''Neil"', 1, '2027-03-02 19:16:22+00', false, 3),
	(4, 'L05', 'bracket', 32, 1, '2027-03-02 09:00:00+00', 'late', '2027-03-02 20:57:00+00', 43020, NULL, 'waits 17 h 03 min on Press 2 behind L10, L15 and others', 1, '2027-03-03 10:57:11+00', false, 4),
	(4, 'L06', 'cover', 26, 1, '2027-03-02 11:00:00+00', 'late', '2027-03-02 16:41:00+00', 20460, NULL, 'Presse Süd is down for 9 h 30 min', 1, '2027-03-02 19:40:45+00', false, 5),
	(4, 'L07', 'hinge', 35, 1, '2027-03-03 19:00:00+00', 'on_time', '2027-03-03 17:05:00+00', 0, NULL, NULL, 0.345, '2027-03-04 06:37:55+00', true, 6),
	(4, 'L08', 'no machine makes this', 5, 1, '2027-03-02 11:00:00+00', 'unplanned', NULL, NULL, 'no machine is qualified for no machine makes this: process_time has no usable row for it', NULL, NULL, NULL, false, 7),
	(4, 'L10', 'clip', 22, 0.5, '2027-03-01 19:00:00+00', 'late', '2027-03-01 20:23:00+00', 4980, NULL, 'waits 1 h 23 min on Press 2 behind L15', 1, '2027-03-02 06:46:04+00', false, 8),
	(4, 'L11 "O''Neil"', 'hinge', 12, 2, '2027-03-02 08:00:00+00', 'on_time', '2027-03-02 06:35:00+00', 0, NULL, NULL, 0.148, '2027-03-02 09:27:23+00', false, 9),
	(4, 'L15', 'bracket', 14, 5, '2027-03-01 15:00:00+00', 'on_time', '2027-03-01 14:23:00+00', 0, NULL, NULL, 0.093, '2027-03-01 14:56:05+00', false, 10);
INSERT INTO sassched.lot VALUES
	('L01', 'hinge', 24, 0, '2027-03-01 14:00:00+00', NULL, 1, 'open', NULL),
	('L03', 'cover', 18, 0, '2027-03-01 17:00:00+00', NULL, 1, 'open', NULL),
	('L04', 'clip', 40, 0, '2027-03-02 07:00:00+00', NULL, 1, 'open', NULL),
	('L06', 'cover', 26, 0, '2027-03-02 11:00:00+00', NULL, 1, 'open', NULL),
	('L07', 'hinge', 35, 0, '2027-03-03 19:00:00+00', NULL, 1, 'open', NULL),
	('L08', 'no machine makes this', 5, 0, '2027-03-02 11:00:00+00', NULL, 1, 'open', NULL),
	('L09', 'clip', 10, 0, '2027-06-01 10:00:00+00', NULL, 1, 'open', NULL),
	('L10', 'clip', 22, 0, '2027-03-01 19:00:00+00', '2027-03-01 13:00:00+00', 0.5, 'open', NULL),
	('L11 "O''Neil"', 'hinge', 12, 0, '2027-03-02 08:00:00+00', NULL, 2, 'open', NULL),
	('L12', 'cover', 9, 0, '2027-03-02 08:00:00+00', NULL, 1, 'hold', NULL),
	('L13', 'cover', 6, 6, '2027-02-26 15:00:00+00', NULL, 1, 'done', '2027-02-26 14:10:00+00'),
	('L14', 'clip', 8, 0, '2027-03-02 08:00:00+00', NULL, 1, 'cancelled', NULL),
	('L05', 'bracket', 32, 0, '2027-03-02 09:00:00+00', NULL, 1, 'open', NULL),
	('L15', 'bracket', 14, 0, '2027-03-01 15:00:00+00', NULL, 5, 'open', NULL),
	('L02', 'bracket', 20, 20, '2027-03-01 11:00:00+00', NULL, 3, 'done', '2027-03-01 08:50:00+00');
INSERT INTO sassched.lot_change VALUES
	(2, 'L01', 'moved', 7, '{"Press 1","Presse Süd"}', '{"Press 1","Presse Süd"}', 'late', 'late', '2027-03-01 14:12:00+00', '2027-03-01 20:06:00+00', 720, 21960, 1),
	(2, 'L02', 'moved', 1, '{"Press 1","Press 2"}', '{"Press 1","Press 2"}', 'on_time', 'on_time', '2027-03-01 10:30:00+00', '2027-03-01 10:52:00+00', 0, 0, 2),
	(2, 'L03', 'moved', 9, '{"Press 2","Presse Süd"}', '{"Press 2","Presse Süd"}', 'late', 'late', '2027-03-01 18:20:00+00', '2027-03-02 13:11:00+00', 4800, 72660, 3),
	(2, 'L04', 'moved', 22, '{"Press 1","Press 4"}', '{"Press 1"}', 'late', 'late', '2027-03-02 07:25:30+00', '2027-03-02 19:05:00+00', 1530, 43500, 4),
	(2, 'L05', 'moved', 7, '{"Press 1","Press 2"}', '{"Press 1","Press 2"}', 'late', 'late', '2027-03-02 13:24:00+00', '2027-03-02 10:17:00+00', 15840, 4620, 5),
	(2, 'L06', 'moved', 6, '{"Press 2","Presse Süd"}', '{"Press 2","Presse Süd"}', 'late', 'late', '2027-03-02 17:44:00+00', '2027-03-02 20:11:00+00', 24240, 33060, 6),
	(2, 'L07', 'updated', 0, '{"Presse Süd"}', '{"Presse Süd"}', 'on_time', 'on_time', '2027-03-03 12:43:00+00', '2027-03-03 15:11:00+00', 0, 0, 7),
	(2, 'L10', 'moved', 22, '{"Press 1","Press 2"}', '{"Press 4"}', 'late', 'late', '2027-03-01 20:05:00+00', '2027-03-02 04:50:00+00', 3900, 35400, 8),
	(2, 'L11 "O''Neil"', 'moved', 12, '{"Presse Süd"}', '{"Press 1"}', 'on_time', 'on_time', '2027-03-02 06:08:00+00', '2027-03-02 07:54:00+00', 0, 0, 9),
	(2, 'L15', 'added', 0, '{}', '{"Press 1","Press 2"}', NULL, 'on_time', NULL, '2027-03-01 14:54:00+00', NULL, 0, 10),
	(3, 'L01', 'moved', 5, '{"Press 1","Presse Süd"}', '{"Press 1","Presse Süd"}', 'late', 'late', '2027-03-01 20:06:00+00', '2027-03-01 18:36:00+00', 21960, 16560, 1),
	(3, 'L02', 'removed', 0, '{"Press 1","Press 2"}', '{}', 'on_time', NULL, '2027-03-01 10:52:00+00', NULL, 0, NULL, 2),
	(3, 'L03', 'moved', 8, '{"Press 2","Presse Süd"}', '{"Press 2","Press 4","Presse Süd"}', 'late', 'late', '2027-03-02 13:11:00+00', '2027-03-02 07:14:00+00', 72660, 51240, 3),
	(3, 'L04', 'moved', 2, '{"Press 1"}', '{"Press 1","Press 4"}', 'late', 'late', '2027-03-02 19:05:00+00', '2027-03-02 15:10:00+00', 43500, 29400, 4),
	(3, 'L05', 'moved', 7, '{"Press 1","Press 2"}', '{"Press 1","Press 2"}', 'late', 'late', '2027-03-02 10:17:00+00', '2027-03-02 20:42:00+00', 4620, 42120, 5),
	(3, 'L06', 'moved', 4, '{"Press 2","Presse Süd"}', '{"Press 2","Presse Süd"}', 'late', 'late', '2027-03-02 20:11:00+00', '2027-03-02 16:59:00+00', 33060, 21540, 6),
	(3, 'L07', 'moved', 35, '{"Presse Süd"}', '{"Press 1"}', 'on_time', 'on_time', '2027-03-03 15:11:00+00', '2027-03-03 16:30:00+00', 0, 0, 7),
	(3, 'L10', 'moved', 22, '{"Press 4"}', '{"Press 2"}', 'late', 'late', '2027-03-02 04:50:00+00', '2027-03-01 20:08:00+00', 35400, 4080, 8),
	(3, 'L11 "O''Neil"', 'moved', 1, '{"Press 1"}', '{"Press 1","Presse Süd"}', 'on_time', 'on_time', '2027-03-02 07:54:00+00', '2027-03-02 06:00:00+00', 0, 0, 9),
	(3, 'L15', 'moved', 3, '{"Press 1","Press 2"}', '{"Press 2"}', 'on_time', 'on_time', '2027-03-01 14:54:00+00', '2027-03-01 14:08:00+00', 0, 0, 10),
	(4, 'L03', 'updated', 0, '{"Press 2","Press 4","Presse Süd"}', '{"Press 2","Press 4","Presse Süd"}', 'late', 'late', '2027-03-02 07:14:00+00', '2027-03-02 06:58:00+00', 51240, 50280, 1),
	(4, 'L04', 'updated', 0, '{"Press 1","Press 4"}', '{"Press 1","Press 4"}', 'late', 'late', '2027-03-02 15:10:00+00', '2027-03-02 15:45:00+00', 29400, 31500, 2),
	(4, 'L05', 'updated', 0, '{"Press 1","Press 2"}', '{"Press 1","Press 2"}', 'late', 'late', '2027-03-02 20:42:00+00', '2027-03-02 20:57:00+00', 42120, 43020, 3),
	(4, 'L06', 'updated', 0, '{"Press 2","Presse Süd"}', '{"Press 2","Presse Süd"}', 'late', 'late', '2027-03-02 16:59:00+00', '2027-03-02 16:41:00+00', 21540, 20460, 4),
	(4, 'L07', 'updated', 0, '{"Press 1"}', '{"Press 1"}', 'on_time', 'on_time', '2027-03-03 16:30:00+00', '2027-03-03 17:05:00+00', 0, 0, 5),
	(4, 'L10', 'updated', 0, '{"Press 2"}', '{"Press 2"}', 'late', 'late', '2027-03-01 20:08:00+00', '2027-03-01 20:23:00+00', 4080, 4980, 6),
	(4, 'L11 "O''Neil"', 'moved', 1, '{"Press 1","Presse Süd"}', '{"Press 1"}', 'on_time', 'on_time', '2027-03-02 06:00:00+00', '2027-03-02 06:35:00+00', 0, 0, 7),
	(4, 'L15', 'updated', 0, '{"Press 2"}', '{"Press 2"}', 'on_time', 'on_time', '2027-03-01 14:08:00+00', '2027-03-01 14:23:00+00', 0, 0, 8);
INSERT INTO sassched.lot_completion VALUES
	('L02', '2027-03-01 08:50:00+00');
INSERT INTO sassched.machine VALUES
	('Press 1', 'up', NULL, NULL, NULL, NULL, NULL, '2026-12-21 16:44:34.210269+00'),
	('Press 4', 'up', NULL, NULL, NULL, NULL, NULL, '2026-12-21 16:44:34.21075+00'),
	('Press 2', 'up', NULL, 'bracket', NULL, NULL, NULL, '2026-12-21 16:44:34.210683+00'),
	('Presse Süd', 'down', '2027-03-01 18:00:00+00', 'hinge', NULL, NULL, 'Ölwechsel', '2026-12-21 16:44:37.67122+00');
INSERT INTO sassched.machine_day VALUES
	(1, 'Press 1', '2027-03-01', '2027-03-01 07:00:00+00', '2027-03-01 23:00:00+00', 39600, 5400, 5400, 7200, 0, 1),
	(1, 'Press 1', '2027-03-02', '2027-03-01 23:00:00+00', '2027-03-02 23:00:00+00', 25530, 1800, 2700, 28800, 27570, 2),
	(1, 'Press 1', '2027-03-03', '2027-03-02 23:00:00+00', '2027-03-03 23:00:00+00', 0, 0, 0, 28800, 57600, 3),
	(1, 'Press 2', '2027-03-01', '2027-03-01 07:00:00+00', '2027-03-01 23:00:00+00', 43800, 6600, 0, 7200, 0, 4),
	(1, 'Press 2', '2027-03-02', '2027-03-01 23:00:00+00', '2027-03-02 23:00:00+00', 40140, 3000, 2700, 28800, 11760, 5),
	(1, 'Press 2', '2027-03-03', '2027-03-02 23:00:00+00', '2027-03-03 23:00:00+00', 0, 0, 0, 28800, 57600, 6),
	(1, 'Press 4', '2027-03-01', '2027-03-01 07:00:00+00', '2027-03-01 23:00:00+00', 5400, 1800, 0, 50400, 0, 7),
	(1, 'Press 4', '2027-03-02', '2027-03-01 23:00:00+00', '2027-03-02 23:00:00+00', 21000, 0, 2700, 54900, 7800, 8),
	(1, 'Press 4', '2027-03-03', '2027-03-02 23:00:00+00', '2027-03-03 23:00:00+00', 0, 0, 0, 64800, 21600, 9),
	(1, 'Presse Süd', '2027-03-01', '2027-03-01 07:00:00+00', '2027-03-01 23:00:00+00', 34800, 4800, 10800, 7200, 0, 10),
	(1, 'Presse Süd', '2027-03-02', '2027-03-01 23:00:00+00', '2027-03-02 23:00:00+00', 50100, 4800, 2700, 28800, 0, 11),
	(1, 'Presse Süd', '2027-03-03', '2027-03-02 23:00:00+00', '2027-03-03 23:00:00+00', 27780, 0, 0, 28800, 29820, 12),
	(2, 'Press 1', '2027-03-01', '2027-03-01 08:00:00+00', '2027-03-01 23:00:00+00', 37800, 3600, 5400, 7200, 0, 1),
	(2, 'Press 1', '2027-03-02', '2027-03-01 23:00:00+00', '2027-03-02 23:00:00+00', 45480, 2520, 2700, 28800, 6900, 2),
	(2, 'Press 1', '2027-03-03', '2027-03-02 23:00:00+00', '2027-03-03 23:00:00+00', 0, 0, 0, 28800, 57600, 3),
	(2, 'Press 2', '2027-03-01', '2027-03-01 08:00:00+00', '2027-03-01 23:00:00+00', 46800, 0, 0, 7200, 0, 4),
	(2, 'Press 2', '2027-03-02', '2027-03-01 23:00:00+00', '2027-03-02 23:00:00+00', 47820, 3000, 2700, 28800, 4080, 5),
	(2, 'Press 2', '2027-03-03', '2027-03-02 23:00:00+00', '2027-03-03 23:00:00+00', 0, 0, 0, 28800, 57600, 6),
	(2, 'Press 4', '2027-03-01', '2027-03-01 08:00:00+00', '2027-03-01 23:00:00+00', 5400, 1800, 0, 46800, 0, 7),
	(2, 'Press 4', '2027-03-02', '2027-03-01 23:00:00+00', '2027-03-02 23:00:00+00', 21000, 0, 2700, 54900, 7800, 8),
	(2, 'Press 4', '2027-03-03', '2027-03-02 23:00:00+00', '2027-03-03 23:00:00+00', 0, 0, 0, 64800, 21600, 9),
	(2, 'Presse Süd', '2027-03-01', '2027-03-01 08:00:00+00', '2027-03-01 23:00:00+00', 7800, 3000, 36000, 7200, 0, 10),
	(2, 'Presse Süd', '2027-03-02', '2027-03-01 23:00:00+00', '2027-03-02 23:00:00+00', 53100, 1800, 2700, 28800, 0, 11),
	(2, 'Presse Süd', '2027-03-03', '2027-03-02 23:00:00+00', '2027-03-03 23:00:00+00', 36660, 0, 0, 28800, 20940, 12),
	(3, 'Press 1', '2027-03-01', '2027-03-01 09:00:00+00', '2027-03-01 23:00:00+00', 36000, 1800, 5400, 7200, 0, 1),
	(3, 'Press 1', '2027-03-02', '2027-03-01 23:00:00+00', '2027-03-02 23:00:00+00', 49500, 5400, 2700, 28800, 0, 2),
	(3, 'Press 1', '2027-03-03', '2027-03-02 23:00:00+00', '2027-03-03 23:00:00+00', 41400, 0, 0, 28800, 16200, 3),
	(3, 'Press 2', '2027-03-01', '2027-03-01 09:00:00+00', '2027-03-01 23:00:00+00', 38400, 4800, 0, 7200, 0, 4),
	(3, 'Press 2', '2027-03-02', '2027-03-01 23:00:00+00', '2027-03-02 23:00:00+00', 52020, 1800, 2700, 28800, 1080, 5),
	(3, 'Press 2', '2027-03-03', '2027-03-02 23:00:00+00', '2027-03-03 23:00:00+00', 0, 0, 0, 28800, 57600, 6),
	(3, 'Press 4', '2027-03-01', '2027-03-01 09:00:00+00', '2027-03-01 23:00:00+00', 2400, 4800, 0, 43200, 0, 7),
	(3, 'Press 4', '2027-03-02', '2027-03-01 23:00:00+00', '2027-03-02 23:00:00+00', 21120, 0, 2700, 54900, 7680, 8),
	(3, 'Press 4', '2027-03-03', '2027-03-02 23:00:00+00', '2027-03-03 23:00:00+00', 0, 0, 0, 64800, 21600, 9),
	(3, 'Presse Süd', '2027-03-01', '2027-03-01 09:00:00+00', '2027-03-01 23:00:00+00', 7800, 3000, 32400, 7200, 0, 10),
	(3, 'Presse Süd', '2027-03-02', '2027-03-01 23:00:00+00', '2027-03-02 23:00:00+00', 40440, 0, 2700, 28800, 14460, 11),
	(3, 'Presse Süd', '2027-03-03', '2027-03-02 23:00:00+00', '2027-03-03 23:00:00+00', 0, 0, 0, 28800, 57600, 12),
	(4, 'Press 1', '2027-03-01', '2027-03-01 09:15:00+00', '2027-03-01 23:00:00+00', 35100, 1800, 5400, 7200, 0, 1),
	(4, 'Press 1', '2027-03-02', '2027-03-01 23:00:00+00', '2027-03-02 23:00:00+00', 51000, 3900, 2700, 28800, 0, 2),
	(4, 'Press 1', '2027-03-03', '2027-03-02 23:00:00+00', '2027-03-03 23:00:00+00', 42000, 1500, 0, 28800, 14100, 3),
	(4, 'Press 2', '2027-03-01', '2027-03-01 09:15:00+00', '2027-03-01 23:00:00+00', 38280, 4020, 0, 7200, 0, 4),
	(4, 'Press 2', '2027-03-02', '2027-03-01 23:00:00+00', '2027-03-02 23:00:00+00', 52140, 2580, 2700, 28800, 180, 5),
	(4, 'Press 2', '2027-03-03', '2027-03-02 23:00:00+00', '2027-03-03 23:00:00+00', 0, 0, 0, 28800, 57600, 6),
	(4, 'Press 4', '2027-03-01', '2027-03-01 09:15:00+00', '2027-03-01 23:00:00+00', 2400, 4800, 0, 42300, 0, 7),
	(4, 'Press 4', '2027-03-02', '2027-03-01 23:00:00+00', '2027-03-02 23:00:00+00', 21120, 0, 2700, 54900, 7680, 8),
	(4, 'Press 4', '2027-03-03', '2027-03-02 23:00:00+00', '2027-03-03 23:00:00+00', 0, 0, 0, 64800, 21600, 9),
	(4, 'Presse Süd', '2027-03-01', '2027-03-01 09:15:00+00', '2027-03-01 23:00:00+00', 7800, 3000, 31500, 7200, 0, 10),
	(4, 'Presse Süd', '2027-03-02', '2027-03-01 23:00:00+00', '2027-03-02 23:00:00+00', 39360, 0, 2700, 28800, 15540, 11),
	(4, 'Presse Süd', '2027-03-03', '2027-03-02 23:00:00+00', '2027-03-03 23:00:00+00', 0, 0, 0, 28800, 57600, 12);
INSERT INTO sassched.pause VALUES
	(1, 'Press 1', '2027-03-01 15:00:00+00', '2027-03-01 16:30:00+00', 'downtime', 'Inspection', 1),
	(1, 'Press 1', '2027-03-01 21:00:00+00', '2027-03-02 05:00:00+00', 'off_shift', NULL, 2),
	(1, 'Press 1', '2027-03-02 08:00:00+00', '2027-03-02 08:45:00+00', 'downtime', 'Meeting', 3),
	(1, 'Press 1', '2027-03-02 21:00:00+00', '2027-03-03 05:00:00+00', 'off_shift', NULL, 4),
	(1, 'Press 1', '2027-03-03 21:00:00+00', '2027-03-03 23:00:00+00', 'off_shift', NULL, 5),
	(1, 'Press 2', '2027-03-01 21:00:00+00', '2027-03-02 05:00:00+00', 'off_shift', NULL, 6),
	(1, 'Press 2', '2027-03-02 08:00:00+00', '2027-03-02 08:45:00+00', 'downtime', 'Meeting', 7),
	(1, 'Press 2', '2027-03-02 21:00:00+00', '2027-03-03 05:00:00+00', 'off_shift', NULL, 8),
	(1, 'Press 2', '2027-03-03 21:00:00+00', '2027-03-03 23:00:00+00', 'off_shift', NULL, 9),
	(1, 'Press 4', '2027-03-01 07:00:00+00', '2027-03-01 21:00:00+00', 'off_shift', NULL, 10),
	(1, 'Press 4', '2027-03-02 05:00:00+00', '2027-03-02 08:00:00+00', 'off_shift', NULL, 11),
	(1, 'Press 4', '2027-03-02 08:00:00+00', '2027-03-02 08:45:00+00', 'downtime', 'Meeting', 12),
	(1, 'Press 4', '2027-03-02 08:45:00+00', '2027-03-02 21:00:00+00', 'off_shift', NULL, 13),
	(1, 'Press 4', '2027-03-03 05:00:00+00', '2027-03-03 23:00:00+00', 'off_shift', NULL, 14),
	(1, 'Presse Süd', '2027-03-01 07:00:00+00', '2027-03-01 10:00:00+00', 'down', 'Presse Süd is down', 15),
	(1, 'Presse Süd', '2027-03-01 21:00:00+00', '2027-03-02 05:00:00+00', 'off_shift', NULL, 16),
	(1, 'Presse Süd', '2027-03-02 08:00:00+00', '2027-03-02 08:45:00+00', 'downtime', 'Meeting', 17),
	(1, 'Presse Süd', '2027-03-02 21:00:00+00', '2027-03-03 05:00:00+00', 'off_shift', NULL, 18),
	(1, 'Presse Süd', '2027-03-03 21:00:00+00', '2027-03-03 23:00:00+00', 'off_shift', NULL, 19),
	(2, 'Press 1', '2027-03-01 15:00:00+00', '2027-03-01 16:30:00+00', 'downtime', 'Inspection', 1),
	(2, 'Press 1', '2027-03-01 21:00:00+00', '2027-03-02 05:00:00+00', 'off_shift', NULL, 2),
	(2, 'Press 1', '2027-03-02 08:00:00+00', '2027-03-02 08:45:00+00', 'downtime', 'Meeting', 3),
	(2, 'Press 1', '2027-03-02 21:00:00+00', '2027-03-03 05:00:00+00', 'off_shift', NULL, 4),
	(2, 'Press 1', '2027-03-03 21:00:00+00', '2027-03-03 23:00:00+00', 'off_shift', NULL, 5),
	(2, 'Press 2', '2027-03-01 21:00:00+00', '2027-03-02 05:00:00+00', 'off_shift', NULL, 6),
	(2, 'Press 2', '2027-03-02 08:00:00+00', '2027-03-02 08:45:00+00', 'downtime', 'Meeting', 7),
	(2, 'Press 2', '2027-03-02 21:00:00+00', '2027-03-03 05:00:00+00', 'off_shift', NULL, 8),
	(2, 'Press 2', '2027-03-03 21:00:00+00', '2027-03-03 23:00:00+00', 'off_shift', NULL, 9),
	(2, 'Press 4', '2027-03-01 08:00:00+00', '2027-03-01 21:00:00+00', 'off_shift', NULL, 10),
	(2, 'Press 4', '2027-03-02 05:00:00+00', '2027-03-02 08:00:00+00', 'off_shift', NULL, 11),
	(2, 'Press 4', '2027-03-02 08:00:00+00', '2027-03-02 08:45:00+00', 'downtime', 'Meeting', 12),
	(2, 'Press 4', '2027-03-02 08:45:00+00', '2027-03-02 21:00:00+00', 'off_shift', NULL, 13),
	(2, 'Press 4', '2027-03-03 05:00:00+00', '2027-03-03 23:00:00+00', 'off_shift', NULL, 14),
	(2, 'Presse Süd', '2027-03-01 08:00:00+00', '2027-03-01 18:00:00+00', 'down', 'Presse Süd is down', 15),
	(2, 'Presse Süd', '2027-03-01 21:00:00+00', '2027-03-02 05:00:00+00', 'off_shift', NULL, 16),
	(2, 'Presse Süd', '2027-03-02 08:00:00+00', '2027-03-02 08:45:00+00', 'downtime', 'Meeting', 17),
	(2, 'Presse Süd', '2027-03-02 21:00:00+00', '2027-03-03 05:00:00+00', 'off_shift', NULL, 18),
	(2, 'Presse Süd', '2027-03-03 21:00:00+00', '2027-03-03 23:00:00+00', 'off_shift', NULL, 19),
	(3, 'Press 1', '2027-03-01 15:00:00+00', '2027-03-01 16:30:00+00', 'downtime', 'Inspection', 1),
	(3, 'Press 1', '2027-03-01 21:00:00+00', '2027-03-02 05:00:00+00', 'off_shift', NULL, 2),
	(3, 'Press 1', '2027-03-02 08:00:00+00', '2027-03-02 08:45:00+00', 'downtime', 'Meeting', 3),
	(3, 'Press 1', '2027-03-02 21:00:00+00', '2027-03-03 05:00:00+00', 'off_shift', NULL, 4),
	(3, 'Press 1', '2027-03-03 21:00:00+00', '2027-03-03 23:00:00+00', 'off_shift', NULL, 5),
	(3, 'Press 2', '2027-03-01 21:00:00+00', '2027-03-02 05:00:00+00', 'off_shift', NULL, 6),
	(3, 'Press 2', '2027-03-02 08:00:00+00', '2027-03-02 08:45:00+00', 'downtime', 'Meeting', 7),
	(3, 'Press 2', '2027-03-02 21:00:00+00', '2027-03-03 05:00:00+00', 'off_shift', NULL, 8),
	(3, 'Press 2', '2027-03-03 21:00:00+00', '2027-03-03 23:00:00+00', 'off_shift', NULL, 9),
	(3, 'Press 4', '2027-03-01 09:00:00+00', '2027-03-01 21:00:00+00', 'off_shift', NULL, 10),
	(3, 'Press 4', '2027-03-02 05:00:00+00', '2027-03-02 08:00:00+00', 'off_shift', NULL, 11),
	(3, 'Press 4', '2027-03-02 08:00:00+00', '2027-03-02 08:45:00+00', 'downtime', 'Meeting', 12),
	(3, 'Press 4', '2027-03-02 08:45:00+00', '2027-03-02 21:00:00+00', 'off_shift', NULL, 13),
	(3, 'Press 4', '2027-03-03 05:00:00+00', '2027-03-03 23:00:00+00', 'off_shift', NULL, 14),
	(3, 'Presse Süd', '2027-03-01 09:00:00+00', '2027-03-01 18:00:00+00', 'down', 'Presse Süd is down', 15),
	(3, 'Presse Süd', '2027-03-01 21:00:00+00', '2027-03-02 05:00:00+00', 'off_shift', NULL, 16),
	(3, 'Presse Süd', '2027-03-02 08:00:00+00', '2027-03-02 08:45:00+00', 'downtime', 'Meeting', 17),
	(3, 'Presse Süd', '2027-03-02 21:00:00+00', '2027-03-03 05:00:00+00', 'off_shift', NULL, 18),
	(3, 'Presse Süd', '2027-03-03 21:00:00+00', '2027-03-03 23:00:00+00', 'off_shift', NULL, 19),
	(4, 'Press 1', '2027-03-01 15:00:00+00', '2027-03-01 16:30:00+00', 'downtime', 'Inspection', 1),
	(4, 'Press 1', '2027-03-01 21:00:00+00', '2027-03-02 05:00:00+00', 'off_shift', NULL, 2),
	(4, 'Press 1', '2027-03-02 08:00:00+00', '2027-03-02 08:45:00+00', 'downtime', 'Meeting', 3),
	(4, 'Press 1', '2027-03-02 21:00:00+00', '2027-03-03 05:00:00+00', 'off_shift', NULL, 4),
	(4, 'Press 1', '2027-03-03 21:00:00+00', '2027-03-03 23:00:00+00', 'off_shift', NULL, 5),
	(4, 'Press 2', '2027-03-01 21:00:00+00', '2027-03-02 05:00:00+00', 'off_shift', NULL, 6),
	(4, 'Press 2', '2027-03-02 08:00:00+00', '2027-03-02 08:45:00+00', 'downtime', 'Meeting', 7),
	(4, 'Press 2', '2027-03-02 21:00:00+00', '2027-03-03 05:00:00+00', 'off_shift', NULL, 8),
	(4, 'Press 2', '2027-03-03 21:00:00+00', '2027-03-03 23:00:00+00', 'off_shift', NULL, 9),
	(4, 'Press 4', '2027-03-01 09:15:00+00', '2027-03-01 21:00:00+00', 'off_shift', NULL, 10),
	(4, 'Press 4', '2027-03-02 05:00:00+00', '2027-03-02 08:00:00+00', 'off_shift', NULL, 11),
	(4, 'Press 4', '2027-03-02 08:00:00+00', '2027-03-02 08:45:00+00', 'downtime', 'Meeting', 12),
	(4, 'Press 4', '2027-03-02 08:45:00+00', '2027-03-02 21:00:00+00', 'off_shift', NULL, 13),
	(4, 'Press 4', '2027-03-03 05:00:00+00', '2027-03-03 23:00:00+00', 'off_shift', NULL, 14),
	(4, 'Presse Süd', '2027-03-01 09:15:00+00', '2027-03-01 18:00:00+00', 'down', 'Presse Süd is down', 15),
	(4, 'Presse Süd', '2027-03-01 21:00:00+00', '2027-03-02 05:00:00+00', 'off_shift', NULL, 16),
	(4, 'Presse Süd', '2027-03-02 08:00:00+00', '2027-03-02 08:45:00+00', 'downtime', 'Meeting', 17),
	(4, 'Presse Süd', '2027-03-02 21:00:00+00', '2027-03-03 05:00:00+00', 'off_shift', NULL, 18),
	(4, 'Presse Süd', '2027-03-03 21:00:00+00', '2027-03-03 23:00:00+00', 'off_shift', NULL, 19);
INSERT INTO sassched.pin VALUES
	('L04', 'Press 1'),
	('L04', 'Press 4');
INSERT INTO sassched.plan OVERRIDING SYSTEM VALUE VALUES
	(1, 'd4b2bb81-5f06-4dba-8c3e-83c04c19196d', 'manual', '2027-03-01 07:00:00+00', '2026-12-21 16:44:37.069651+00', 51030, 49080, 28200, 3, 6, 1, 1, 1, 7, '0.1.0', '{"seed": 7, "method": "tuned", "seconds": null, "threads": 1, "timezone": "Europe/Berlin", "iterations": 4000, "horizon_days": 4, "freeze_minutes": 30.0, "move_cost_minutes": 4.0, "nightly_cost_share": 0.25, "reorder_cost_minutes": 15.0}', '{"seed": 7, "paper": {"epoch": 1.1, "cooling": 0.95, "patience": 14, "acceptance": 0.57, "final_temperature": 0.1}, "method": "tuned", "rounds": [[20], [477], [476], [477], [477], [476], [477], [160], [160], [160], [160], [160], [160], [27], [26], [27], [27], [26], [27]], "seconds": null, "threads": 1, "iterations": 4000}', NULL, NULL, NULL),
	(2, 'a3ac2492-a912-4b74-a361-e36147589050', 'manual', '2027-03-01 08:00:00+00', '2026-12-21 16:44:39.699901+00', 211200, 193500, 15720, 4, 6, 1, 1, 1, 7, '0.1.0', '{"seed": 7, "method": "tuned", "seconds": null, "threads": 2, "timezone": "Europe/Berlin", "iterations": 4000, "horizon_days": 4, "freeze_minutes": 90.0, "move_cost_minutes": 4.0, "nightly_cost_share": 0.25, "reorder_cost_minutes": 15.0}', '{"seed": 7, "paper": {"epoch": 1.1, "cooling": 0.95, "patience": 14, "acceptance": 0.57, "final_temperature": 0.1}, "method": "tuned", "rounds": [[20, 20], [285, 285], [284, 284], [285, 285], [285, 285], [284, 284], [285, 285], [96, 96], [96, 96], [96, 96], [96, 96], [96, 96], [96, 96], [9, 9], [254, 254], [255, 255], [254, 254], [255, 255], [254, 254], [255, 255], [27, 27], [26, 26], [27, 27], [27, 27], [26, 26], [27, 27]], "seconds": null, "threads": 2, "iterations": 4000}', 1, 86, 2),
	(3, '18038407-dac4-4afa-a692-c2274dc16ee4', 'manual', '2027-03-01 09:00:00+00', '2026-12-21 16:44:42.533847+00', 164940, 162900, 21600, 3, 6, 1, 1, 1, 7, '0.1.0', '{"seed": 7, "method": "paper", "seconds": null, "threads": null, "timezone": "Europe/Berlin", "iterations": 4000, "paper_epoch": 1.1, "horizon_days": 4, "paper_cooling": 0.95, "freeze_minutes": 30.0, "paper_patience": 14.0, "paper_acceptance": 0.57, "move_cost_minutes": 4.0, "nightly_cost_share": 0.25, "reorder_cost_minutes": 15.0, "paper_final_temperature": 0.1}', '{"seed": 7, "paper": {"epoch": 1.1, "cooling": 0.95, "patience": 14.0, "acceptance": 0.57, "final_temperature": 6.0}, "method": "paper", "rounds": [[10000], [10000], [10000], [10000], [10000], [10000], [10000], [10000], [245], [245], [245], [245], [245], [245], [245], [245], [245], [245], [245], [245], [245], [245], [245], [245], [80]], "seconds": null, "threads": 1, "iterations": 4000}', 2, 87, 2),
	(4, 'd53af8b4-8bb5-4521-beea-fc8f48923ed6', 'manual', '2027-03-01 09:15:00+00', '2026-12-21 16:44:45.323974+00', 166800, 164310, 21600, 3, 6, 1, 1, 1, 7, '0.1.0', '{"seed": 7, "method": "tuned", "seconds": null, "threads": 1, "timezone": "Europe/Berlin", "iterations": 4000, "horizon_days": 4, "repair_hours": 2.0, "freeze_minutes": 30.0, "risk_threshold": 0.2, "job_time_spread": 0.15, "move_cost_minutes": 4.0, "nightly_cost_share": 0.25, "reorder_cost_minutes": 15.0, "hours_between_breakdowns": 40.0}', '{"seed": 7, "paper": {"epoch": 1.1, "cooling": 0.95, "patience": 14, "acceptance": 0.57, "final_temperature": 0.1}, "method": "tuned", "rounds": [[20], [285], [284], [285], [285], [284], [285], [96], [96], [96], [96], [96], [96], [9], [254], [255], [254], [255], [254], [255], [27], [26], [27], [27], [26], [27]], "seconds": null, "threads": 1, "iterations": 4000}', 3, 1, 0);
INSERT INTO sassched.plan_snapshot VALUES
	(1, 'machine', '2027-03-01 07:00:00+00', '\xff8760f04d8b45d313db11f18970c906979b288104e5d7d1793008e7df146a15'),
	(1, 'lot', '2027-03-01 07:00:00+00', '\x66930bfb140bfd06d71898c481dfa011d24d612681342040d6542d5bda31257a'),
	(1, 'process_time', '2027-03-01 07:00:00+00', '\xd0b0c9a30537e0655bcac271582b0f8e8df032bbab2937b55c1a12327b84fa6e'),
	(1, 'setup_time', '2027-03-01 07:00:00+00', '\x0ce44c5a9c571e670884609ba5b13d29dce1cbc92c5cf83eef902d0346988267'),
	(1, 'downtime', '2027-03-01 07:00:00+00', '\x7aef43c2bea684961b52b28899e4cc99647985a458b92a8c6bd34b69e052af82'),
	(1, 'shift', '2027-03-01 07:00:00+00', '\x290b63d2d842b4ba6e0082ed13fe5120cab9b1601ccd6ee3a68ea9f490a19d39'),
	(1, 'pin', '2027-03-01 07:00:00+00', '\xe8afdc3a78d194c4a0fa24af205c0cba1b7829962e7a0639d2493d17feae5f11'),
	(2, 'machine', '2027-03-01 08:00:00+00', '\x8daf013b36138b7c86fc978cc2e888ee0725b42f9fd5a3a41834fb4c0c6fec9e'),
	(2, 'lot', '2027-03-01 08:00:00+00', '\xbdef8cf2c8947b8cf94fd77f057223461e521f4150659bf574da135c5e4b7a19'),
	(2, 'process_time', '2027-03-01 08:00:00+00', '\xd0b0c9a30537e0655bcac271582b0f8e8df032bbab2937b55c1a12327b84fa6e'),
	(2, 'setup_time', '2027-03-01 08:00:00+00', '\x0ce44c5a9c571e670884609ba5b13d29dce1cbc92c5cf83eef902d0346988267'),
	(2, 'downtime', '2027-03-01 08:00:00+00', '\x7aef43c2bea684961b52b28899e4cc99647985a458b92a8c6bd34b69e052af82'),
	(2, 'shift', '2027-03-01 08:00:00+00', '\x290b63d2d842b4ba6e0082ed13fe5120cab9b1601ccd6ee3a68ea9f490a19d39'),
	(2, 'pin', '2027-03-01 08:00:00+00', '\xe8afdc3a78d194c4a0fa24af205c0cba1b7829962e7a0639d2493d17feae5f11'),
	(2, 'previous_batch', '2027-03-01 08:00:00+00', '\x5855b71a2f5ea23d27eb0ca707493679ef4275785ef361c3a536d2c0ff93bf03'),
	(2, 'previous_downtime', '2027-03-01 08:00:00+00', '\x7aef43c2bea684961b52b28899e4cc99647985a458b92a8c6bd34b69e052af82'),
	(3, 'machine', '2027-03-01 09:00:00+00', '\x76a2be1d4933ed246f8f6f071c3fe7831709633e9fcc4b83c79af4657b619847'),
	(3, 'lot', '2027-03-01 09:00:00+00', '\x5e5670cbef41d66b69b1b8c37a39487076a7c2452026800ef409458a82b87b0a'),
	(3, 'process_time', '2027-03-01 09:00:00+00', '\xd0b0c9a30537e0655bcac271582b0f8e8df032bbab2937b55c1a12327b84fa6e'),
	(3, 'setup_time', '2027-03-01 09:00:00+00', '\x0ce44c5a9c571e670884609ba5b13d29dce1cbc92c5cf83eef902d0346988267'),
	(3, 'downtime', '2027-03-01 09:00:00+00', '\x7aef43c2bea684961b52b28899e4cc99647985a458b92a8c6bd34b69e052af82'),
	(3, 'shift', '2027-03-01 09:00:00+00', '\x290b63d2d842b4ba6e0082ed13fe5120cab9b1601ccd6ee3a68ea9f490a19d39'),
	(3, 'pin', '2027-03-01 09:00:00+00', '\xe8afdc3a78d194c4a0fa24af205c0cba1b7829962e7a0639d2493d17feae5f11'),
	(4, 'machine', '2027-03-01 09:15:00+00', '\x76a2be1d4933ed246f8f6f071c3fe7831709633e9fcc4b83c79af4657b619847'),
	(4, 'lot', '2027-03-01 09:15:00+00', '\x5e5670cbef41d66b69b1b8c37a39487076a7c2452026800ef409458a82b87b0a'),
	(4, 'process_time', '2027-03-01 09:15:00+00', '\xd0b0c9a30537e0655bcac271582b0f8e8df032bbab2937b55c1a12327b84fa6e'),
	(4, 'setup_time', '2027-03-01 09:15:00+00', '\x0ce44c5a9c571e670884609ba5b13d29dce1cbc92c5cf83eef902d0346988267'),
	(4, 'downtime', '2027-03-01 09:15:00+00', '\x7aef43c2bea684961b52b28899e4cc99647985a458b92a8c6bd34b69e052af82'),
	(4, 'shift', '2027-03-01 09:15:00+00', '\x290b63d2d842b4ba6e0082ed13fe5120cab9b1601ccd6ee3a68ea9f490a19d39'),
	(4, 'pin', '2027-03-01 09:15:00+00', '\xe8afdc3a78d194c4a0fa24af205c0cba1b7829962e7a0639d2493d17feae5f11'),
	(4, 'previous_batch', '2027-03-01 09:15:00+00', '\x4773ea083e0482f364b710007846984a981524d34602d60c250e775d2a87b217'),
	(4, 'previous_downtime', '2027-03-01 09:15:00+00', '\x7aef43c2bea684961b52b28899e4cc99647985a458b92a8c6bd34b69e052af82');
INSERT INTO sassched.process_time VALUES
	('Press 1', 'hinge', 20),
	('Press 1', 'bracket', 28),
	('Press 1', 'clip', 12.5),
	('Press 2', 'bracket', 22),
	('Press 2', 'cover', 35),
	('Press 2', 'clip', 15),
	('Presse Süd', 'hinge', 18),
	('Presse Süd', 'cover', 30),
	('Press 4', 'clip', 20),
	('Press 4', 'cover', 44);
INSERT INTO sassched.setup_time VALUES
	(NULL, NULL, NULL, 30),
	(NULL, NULL, 'cover', 50),
	('Press 1', 'hinge', 'bracket', 12);
INSERT INTO sassched.shift VALUES
	(NULL, 1, '06:00:00', '22:00:00'),
	(NULL, 2, '06:00:00', '22:00:00'),
	(NULL, 3, '06:00:00', '22:00:00'),
	(NULL, 4, '06:00:00', '22:00:00'),
	(NULL, 5, '06:00:00', '22:00:00'),
	('Press 4', 1, '22:00:00', '06:00:00'),
	('Press 4', 2, '22:00:00', '06:00:00');
INSERT INTO sassched.snapshot_content VALUES
	('\xff8760f04d8b45d313db11f18970c906979b288104e5d7d1793008e7df146a15', 1, '\x789c4d8fcd0ec22010845fa5d9730fb4d5047d060f261ed5100aab562934b0c483f1dda5f697c33009dfec0e1f68a57a341645a3617f86a3c710b202f2d195b3db4c0eb3d3253276531aae39049214431f8d5d2216d1ee6d7ba0bf45b4d49804d9684cbe48c159c577db928d27e12a7a8f9644e79d8e8aa60cd45eaa17120c414895ef082bde381abe30bc1f5809cba2c43d5d2d52574fa8859cc7fe0bf08a4f055691ef0f5eac5bbb'),
	('\x66930bfb140bfd06d71898c481dfa011d24d612681342040d6542d5bda31257a', 1, '\x789cad926d4ec4201086afd2f0c73f930d50da8267307a0077b3a92dd992654b6da9c618efeec0763f5a8d31c6363c032f330303bc13ebfcd6d4e4f691dc514600c923d348119945e69145a48c54818c46b2644d1e6eeeb5b16b12054e3640baded563e543fac6b43b8d334f7d59edb5c75ee55e741fac35ddb713a790d62587b2c29146bbd743e21b335c022773f23e46e3e2cf63d97ae3df70752e8053601204859403cf21cd2003468173601cd495fbb676adc6180a02e8d71f3deb516fcb501493345554e574fa20085249391314a7622e1474e1519cc79320337e2d08469739e61e8c492116397831df982ac4721f1701cbeab5d5e53095d68ed6c26f713c87fcb2fe790ad3be6ab36be269adf0f0b1b11f1a5d65c08f7d0c1d7ce9c721bc1ed7e916eff67f4ce36c1d1e48e50e9dd55ed77f28798ecdc727f688e385'),
	('\xd0b0c9a30537e0655bcac271582b0f8e8df032bbab2937b55c1a12327b84fa6e', 1, '\x789c7d8ecb0ac23010457fa5641d4a32a6207e85e0d216a9935183f6411edd14ffdd89ba6be966eeb9f39e45d7e2c3f57471561ccee2e82984420bb941b0496649549ceaa4d40ded4aa69162f4834d18f3fdab6ff14991fbf0e54616feed4eac8b020e13f915fbd7df1c2fef5c9f22055e0efb52490d6525413101645b71d8e5f0cd19936d26cdcdcdfb03e8025338'),
	('\x0ce44c5a9c571e670884609ba5b13d29dce1cbc92c5cf83eef902d0346988267', 1, '\x789c55ca4b0e40301000d0abc8ac1b5162e314f622420d1afdc8b4b511775712099bb77a07e85e2cd2602747a81aa8099d4b383013947a68194c6475b7911d83f0778a7fc67ff1f61b06eac58a1e1808bb23c1bbb434c1a38b85e769c6ca2c5244daf302a8ed2d72'),
	('\x7aef43c2bea684961b52b28899e4cc99647985a458b92a8c6bd34b69e052af82', 1, '\x789cab56ca4d4ccec8cc4b8dcf4c51b28a560a284a2d2e563054d2c92bcdc989d5512a2e492c2a298e4f2c014a1a5a18185b1a1a1b1940810e58c0dcc4042600549f9a9782a2dac20c4db5b92192eaa2d4c4e2fc3c90bd9e79c505a9c92599409e8e926f6a6a49665eba526c2d0012902c92'),
	('\x290b63d2d842b4ba6e0082ed13fe5120cab9b1601ccd6ee3a68ea9f490a19d39', 1, '\x789cab56ca4d4ccec8cc4b8dcf4c51b28a560a284a2d2e563051d241b0f24a7372b011b13a4ae5a9a9d9298995408d863a463a206cac63a2630a94292e492c2a892fc9cc4d054a9a5b1a1918e84048234333dc2450636a5e0a4c1bb234b21118646c2d0035aa3611'),
	('\xe8afdc3a78d194c4a0fa24af205c0cba1b7829962e7a0639d2493d17feae5f11', 1, '\x789cab56cac92f89cf4c51b28a56f2313051d20193b13a4ab989c9199979a950a980a2d4e2620543a034840554520b000bec1194'),
	('\x8daf013b36138b7c86fc978cc2e888ee0725b42f9fd5a3a41834fb4c0c6fec9e', 1, '\x789c4d8fcd0ec22010845fa5d9730fb436b6fa0c1e4c3caa211456ad2234b0c483f1dd85f497c33009dfec0e5f780bf9e80cf24ec1fe0c4787de6705e4a32b67574d0eb3d3253076930aae397812147c8a863e128b28fb310948370f863a1d2113b4ce17291ab6d995159b4ec465700e0df1de5915244d19689d902f241882102bdf1156bcb6347c61783fb0129645917bda96c7ae8e5071318f4d059aa6aeb7638155e4f7075a155bbb'),
	('\xbdef8cf2c8947b8cf94fd77f057223461e521f4150659bf574da135c5e4b7a19', 1, '\x789cad52ef6e8320107f95862ffb72690e04c53dc3b23dc0da344e4925a5e214b72ccbde7dc0b4ada65996a5127ec7fdee8f77079fc458b7d315b97f260f480978641193883ca2889846cc22ca8879408a11e96a439eee1e95361b128998860ab205d276b61a4a177e52eb66afbce5a52bca8372fe54da37d50569747bd530853476752c4aaf292f0faa5fb95af7e7c0514cde53f494cf97f13a148dd3eec3d7c13830042a8123240c580a890001148131a00c72a0fc226257d946f930840cf0daf2bed5a07645e8914a4c72cc531c3f0884cca59c1139433e27325c7864277d24a4609704a7b8cc31f7a05472bec8c1b2796179c697752c099a9c92fa3e3b6554d18fbd368331f057f8194c7a2e686ef7b9df95ded771866b7f2f7ed35f36ae05b0f12cd6a1b4de156ee8c333b3ad6afce5df46d4d65493b60d2febd81ae554f58f115c81edd7374b6af2d9'),
	('\x5855b71a2f5ea23d27eb0ca707493679ef4275785ef361c3a536d2c0ff93bf03', 1, '\x789ccd55db8ed33010fd952a2f3ce09566c67692fa1b2a40a26f745585d40b112529b92021c4bf33769724bbca445c562ba46a3cce197bc6e774ecefc9e7a2fc58d5fe589d12f72e79d3faaedb60a2fed0a37ff0cc2fcf6fde1e0680bbf2f4645f6e557269baaaaf9a9a8f878a94564659357929fbe38cc3cf4d7fcfc50e428d3b08a7dc2144df446ba3a599d5b3982b9acee27116839b43f2fac52b5f9d0fc92c308ba5b6cd6928fb90fc7d5b949f7ccf18abf3c1f3589eabcb344cf89257365f7dbb14fc0818f7beffbc3ce7cabe0c45dd57fd372e8d09038599c23c3a6aab90984722a6920d9a40292902a5039f9def87cbb1eb8bb6ef8e453c1b016537a06f00f7903900febd8c9633ce300487b984190722b675069c5ec028e423bb88712da9b3522dbc0e49ae538b67c81d495800ec22467bd48e8cb40e57399331b37206267319a3c08bc035d79939a3272ce82d2b2db304ceac28adff5269fbe44aa3ac263328eec98bb4a834abb2a2f41a67b2d2565233d6a95794b6a2d2b9c3874afbfab4a0f3f376edb55396d7fd4f5d7bed14090323ff779ea16b6798de73b2c71d7dbdc17dd9b0e0e115cd81effdd18c035ff8f00099a6737ff478eb76a8e71b03e40c510ca0ccb2d536f869dc52f39382987308598e512660b40513a2d3e0a726c4590c8110d7d036e58c69d8516763ce9a9f35ce77579c3baf24dbb7830cfeb6bdfdf11352bf2507'),
	('\x76a2be1d4933ed246f8f6f071c3fe7831709633e9fcc4b83c79af4657b619847', 1, '\x789c758fb10ec2300c447fa5f2dc212d1d80af40620414a589814048aac41603e2df49544a11121ece37bc93cf0fb8297db61ea535b0dec126624a5503f5dbb51fd74d0eabed9e85386a03871a1229e254a23c64621613eebe00654bf6645d863c3b57cfd22cc562d576629a8c6b8e113dc92106c39aa60cf451e92b128c41c8954f085fbc0b34bef073a248c62ea197b96a243452d11fecf90225d95b0f'),
	('\x5e5670cbef41d66b69b1b8c37a39487076a7c2452026800ef409458a82b87b0a', 1, '\x789ca552db6e83300cfd952a2f7bb1aa24245cf60dd3f6012b420cac1235250cc2a669dabf2fc9e82daaa64d05718c8f9d633bc927d1c656aa25f7cfe48132020e938022a00c9806cc02e6010b8f8c0664ab0d79ba7b44a53724103ca02425906134eddc582fdfa97e8b2ed298371cbdd56a70e665ac9b1ddab3c021b137ab7ddd380f9ddde1b4b29d9a4e0b1713cb1ef45cf1d7b9eeadb21fae3a17c0721014120e3c85448204468173601c0a60e22cbd6a4d8f6e0d85abafcb6c67ac6a3f14cb6952d022a5cb0381e0545c1219cd23e2e82f442ef93921188d352e3318cb8588347816f59189b88f9860c951d48d35a2c67a5a46eb67ade10ff0b305e9a997cbb8937d47b5edc26ead5dd95f3eba96c0977fb9f61d4db6b6f3e46f8f19b077a77ba3e98c6e0f5ee9efcc7ed068b1fddfc857a0fcfa06d0efe378'),
	('\x4773ea083e0482f364b710007846984a981524d34602d60c250e775d2a87b217', 1, '\x789cbd556d8fd3300cfe2b53bff0819ce4382f6bf31b4e80c4beb1d354ba1c548c76b4291242fc77ec5cc775dc5258052755b6ebc7766c3fcbfa3dfb5c561febc6efea7de6de656f3adff72b99892b2dbcdad24f2dbf7abb1d00eeabfd42cf9dc88e6d5f87ba6d6818295028a18511e7d6f846c187368c73df02cf722be56a9bbd7ef1cad7876dc60ed0519a28d73124da12a247456927317ae24f943c2571b75dbb1faac01d10091f3c21275d1dea23a9f75d597df261023c7ac690aafdeabb894e063c39e22c91daf932944da8c337ea07694f52a85c48108af6a605f2d67256c88ad6b81632a7acde87e1b8eb43d9857e57c66110707d03ea06e4060a0740cfcb28e9b4092673879731dc804de5e1461a275318154cd4fc432fda419ec0b8e0652cf6a955aa4f9ca929d3bd20a6e68b3b9bdba7b269cce8d40c6b272718739a66532d64339117d9d4336c9a856caa1936cd4236d335657a2fa866195bc666e1f4dfb3e99bfd052e9ff7f6a98d4cfe069efbf6c53e355e7dfbe83ced4c2aef1fddbef319ac33c5f9cd7cf8b7f5554ba4f2572e071020a27a14a352f01b383a4e06d5eb8666520dade650852431376c5bced308b184ce4916ecb1ea17880568929c8952224b4b18702c5a3e95b187b31afaf6d039f7e5a1f7e2bfc9bb1f3f01cceb06aa');
SELECT pg_catalog.setval('sassched.plan_plan_id_seq', 4, true);
ALTER TABLE ONLY sassched.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY sassched.alert_delivery
    ADD CONSTRAINT alert_delivery_pkey PRIMARY KEY (alert_id, destination_digest);
ALTER TABLE ONLY sassched.alert
    ADD CONSTRAINT alert_pkey PRIMARY KEY (alert_id);
ALTER TABLE ONLY sassched.alerted_lot
    ADD CONSTRAINT alerted_lot_pkey PRIMARY KEY (lot_id);
ALTER TABLE ONLY sassched.batch
    ADD CONSTRAINT batch_pkey PRIMARY KEY (plan_id, machine_id, "position");
ALTER TABLE ONLY sassched.finding
    ADD CONSTRAINT finding_pkey PRIMARY KEY (plan_id, ordinal);
ALTER TABLE ONLY sassched.forecast
    ADD CONSTRAINT forecast_pkey PRIMARY KEY (plan_id, lot_id);
ALTER TABLE ONLY sassched.lot_change
    ADD CONSTRAINT lot_change_pkey PRIMARY KEY (plan_id, lot_id);
ALTER TABLE ONLY sassched.lot_completion
    ADD CONSTRAINT lot_completion_pkey PRIMARY KEY (lot_id);
ALTER TABLE ONLY sassched.lot
    ADD CONSTRAINT lot_pkey PRIMARY KEY (lot_id);
ALTER TABLE ONLY sassched.machine_day
    ADD CONSTRAINT machine_day_pkey PRIMARY KEY (plan_id, machine_id, day);
ALTER TABLE ONLY sassched.machine
    ADD CONSTRAINT machine_pkey PRIMARY KEY (machine_id);
ALTER TABLE ONLY sassched.pause
    ADD CONSTRAINT pause_pkey PRIMARY KEY (plan_id, machine_id, starts_at);
ALTER TABLE ONLY sassched.pin
    ADD CONSTRAINT pin_pkey PRIMARY KEY (lot_id, machine_id);
ALTER TABLE ONLY sassched.plan
    ADD CONSTRAINT plan_pkey PRIMARY KEY (plan_id);
ALTER TABLE ONLY sassched.plan
    ADD CONSTRAINT plan_run_id_key UNIQUE (run_id);
ALTER TABLE ONLY sassched.plan_snapshot
    ADD CONSTRAINT plan_snapshot_pkey PRIMARY KEY (plan_id, table_name);
ALTER TABLE ONLY sassched.process_time
    ADD CONSTRAINT process_time_pkey PRIMARY KEY (machine_id, product);
ALTER TABLE ONLY sassched.snapshot_content
    ADD CONSTRAINT snapshot_content_pkey PRIMARY KEY (digest);
CREATE INDEX alert_delivery_pending ON sassched.alert_delivery USING btree (destination_digest) WHERE (delivered_at IS NULL);
CREATE INDEX alert_plan ON sassched.alert USING btree (plan_id);
CREATE INDEX forecast_lot ON sassched.forecast USING btree (lot_id);
CREATE INDEX plan_snapshot_digest ON sassched.plan_snapshot USING btree (digest);
CREATE UNIQUE INDEX setup_time_key ON sassched.setup_time USING btree ((ARRAY[machine_id, from_product, to_product]));
CREATE TRIGGER added BEFORE INSERT ON sassched.downtime FOR EACH ROW EXECUTE FUNCTION sassched.note_change();
CREATE TRIGGER added BEFORE INSERT ON sassched.machine FOR EACH ROW EXECUTE FUNCTION sassched.note_change();
CREATE TRIGGER changed BEFORE UPDATE ON sassched.downtime FOR EACH ROW WHEN ((((old.machine_id IS DISTINCT FROM new.machine_id) OR (old.starts_at IS DISTINCT FROM new.starts_at)) OR (old.ends_at IS DISTINCT FROM new.ends_at))) EXECUTE FUNCTION sassched.note_change();
CREATE TRIGGER changed BEFORE UPDATE ON sassched.machine FOR EACH ROW WHEN ((((old.machine_id IS DISTINCT FROM new.machine_id) OR (old.status IS DISTINCT FROM new.status)) OR (old.down_until IS DISTINCT FROM new.down_until))) EXECUTE FUNCTION sassched.note_change();
CREATE TRIGGER removed AFTER DELETE OR TRUNCATE ON sassched.downtime FOR EACH STATEMENT EXECUTE FUNCTION sassched.note_change();
CREATE TRIGGER removed AFTER DELETE OR TRUNCATE ON sassched.machine FOR EACH STATEMENT EXECUTE FUNCTION sassched.note_change();
ALTER TABLE ONLY sassched.alert_delivery
    ADD CONSTRAINT alert_delivery_alert_id_fkey FOREIGN KEY (alert_id) REFERENCES sassched.alert(alert_id) ON DELETE CASCADE;
ALTER TABLE ONLY sassched.alert
    ADD CONSTRAINT alert_plan_id_fkey FOREIGN KEY (plan_id) REFERENCES sassched.plan(plan_id) ON DELETE SET NULL;
ALTER TABLE ONLY sassched.batch
    ADD CONSTRAINT batch_plan_id_fkey FOREIGN KEY (plan_id) REFERENCES sassched.plan(plan_id) ON DELETE CASCADE;
ALTER TABLE ONLY sassched.finding
    ADD CONSTRAINT finding_plan_id_fkey FOREIGN KEY (plan_id) REFERENCES sassched.plan(plan_id) ON DELETE CASCADE;
ALTER TABLE ONLY sassched.forecast
    ADD CONSTRAINT forecast_plan_id_fkey FOREIGN KEY (plan_id) REFERENCES sassched.plan(plan_id) ON DELETE CASCADE;
ALTER TABLE ONLY sassched.lot_change
    ADD CONSTRAINT lot_change_plan_id_fkey FOREIGN KEY (plan_id) REFERENCES sassched.plan(plan_id) ON DELETE CASCADE;
ALTER TABLE ONLY sassched.machine_day
    ADD CONSTRAINT machine_day_plan_id_fkey FOREIGN KEY (plan_id) REFERENCES sassched.plan(plan_id) ON DELETE CASCADE;
ALTER TABLE ONLY sassched.pause
    ADD CONSTRAINT pause_plan_id_fkey FOREIGN KEY (plan_id) REFERENCES sassched.plan(plan_id) ON DELETE CASCADE;
ALTER TABLE ONLY sassched.plan_snapshot
    ADD CONSTRAINT plan_snapshot_digest_fkey FOREIGN KEY (digest) REFERENCES sassched.snapshot_content(digest);
ALTER TABLE ONLY sassched.plan_snapshot
    ADD CONSTRAINT plan_snapshot_plan_id_fkey FOREIGN KEY (plan_id) REFERENCES sassched.plan(plan_id) ON DELETE CASCADE;
