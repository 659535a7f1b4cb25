-- Published plans. They are only added, each in one transaction, and refer to no input row.

COMMENT ON TABLE sassched.alembic_version IS 'Internal: the revision of this schema.';
COMMENT ON COLUMN sassched.alembic_version.version_num IS 'The last migration applied.';

CREATE TABLE sassched.plan (
    plan_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id uuid NOT NULL UNIQUE,
    trigger text NOT NULL CHECK (trigger <> ''),
    planned_from timestamptz NOT NULL,
    published_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    total_tardiness_seconds bigint NOT NULL CHECK (total_tardiness_seconds >= 0),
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
    previous_plan_id bigint,  -- no foreign key: it outlives the plan that it names
    jobs_moved bigint CHECK (jobs_moved >= 0),
    batches_reordered integer CHECK (batches_reordered >= 0)
);
COMMENT ON TABLE sassched.plan IS 'Every published plan. The one with the highest plan_id is current.';
COMMENT ON COLUMN sassched.plan.plan_id IS 'The plan. Later plans have higher numbers.';
COMMENT ON COLUMN sassched.plan.run_id IS 'The run that published it. A run publishes at most once.';
COMMENT ON COLUMN sassched.plan.trigger IS 'What started the run, such as manual, nightly or breakdown.';
COMMENT ON COLUMN sassched.plan.planned_from IS 'The moment the plan starts from.';
COMMENT ON COLUMN sassched.plan.published_at IS 'When it was published, by the database''s clock.';
COMMENT ON COLUMN sassched.plan.total_tardiness_seconds IS
    'The sum of the planned lots'' tardiness, in seconds.';
COMMENT ON COLUMN sassched.plan.weighted_tardiness_seconds IS
    'The sum of weight times tardiness, in seconds: what planning minimises.';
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
COMMENT ON COLUMN sassched.plan.previous_plan_id IS
    'The plan that was current before it, which may be pruned. Null for the first plan.';
COMMENT ON COLUMN sassched.plan.jobs_moved IS
    'Jobs that are on another machine than in the previous plan. Null for the first plan.';
COMMENT ON COLUMN sassched.plan.batches_reordered IS
    'Batches that directly follow one they came before in the previous plan. Null for the first plan.';

CREATE TABLE sassched.batch (
    plan_id bigint NOT NULL REFERENCES sassched.plan ON DELETE CASCADE,
    machine_id text NOT NULL,
    position integer NOT NULL CHECK (position >= 1),
    lot_id text NOT NULL,
    product text NOT NULL,
    quantity bigint NOT NULL CHECK (quantity >= 1),
    setup_starts_at timestamptz NOT NULL,
    starts_at timestamptz NOT NULL,
    ends_at timestamptz NOT NULL,
    setup_seconds bigint NOT NULL CHECK (setup_seconds >= 0),
    run_seconds bigint NOT NULL CHECK (run_seconds >= 0),
    running boolean NOT NULL,
    ordinal integer NOT NULL,
    PRIMARY KEY (plan_id, machine_id, position),
    CONSTRAINT batch_times_in_order CHECK (setup_starts_at <= starts_at AND starts_at <= ends_at)
);
COMMENT ON TABLE sassched.batch IS
    'The batches of every plan. A batch is some jobs of one lot on one machine.';
COMMENT ON COLUMN sassched.batch.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.batch.machine_id IS 'The machine.';
COMMENT ON COLUMN sassched.batch.position IS 'The batch''s place in the machine''s order, from 1.';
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

CREATE TABLE sassched.forecast (
    plan_id bigint NOT NULL REFERENCES sassched.plan ON DELETE CASCADE,
    lot_id text NOT NULL,
    product text NOT NULL,
    quantity bigint NOT NULL,
    weight double precision NOT NULL,
    due_at timestamptz NOT NULL,
    state text NOT NULL CHECK (state IN ('on_time', 'late', 'unplanned')),
    finishes_at timestamptz,
    tardiness_seconds bigint CHECK (tardiness_seconds >= 0),
    reason text,
    cause text,
    late_chance double precision CHECK (late_chance BETWEEN 0 AND 1),
    finishes_p90_at timestamptz,
    at_risk boolean NOT NULL DEFAULT false,
    ordinal integer NOT NULL,
    PRIMARY KEY (plan_id, lot_id),
    CONSTRAINT forecast_finish_unless_unplanned CHECK ((state = 'unplanned') = (finishes_at IS NULL))
);
CREATE INDEX forecast_lot ON sassched.forecast (lot_id);
COMMENT ON TABLE sassched.forecast IS 'What every plan means for each of its lots.';
COMMENT ON COLUMN sassched.forecast.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.forecast.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.forecast.product IS 'The lot''s product.';
COMMENT ON COLUMN sassched.forecast.quantity IS 'The jobs it had left.';
COMMENT ON COLUMN sassched.forecast.weight IS 'The lot''s weight.';
COMMENT ON COLUMN sassched.forecast.due_at IS 'When the lot is due.';
COMMENT ON COLUMN sassched.forecast.state IS 'on_time, late or unplanned.';
COMMENT ON COLUMN sassched.forecast.finishes_at IS 'When its last job ends. Null if unplanned.';
COMMENT ON COLUMN sassched.forecast.tardiness_seconds IS
    'Seconds from due date to finish: 0 if on time, null if unplanned.';
COMMENT ON COLUMN sassched.forecast.reason IS 'Why the lot is unplanned.';
COMMENT ON COLUMN sassched.forecast.cause IS 'The main cause of a late lot''s lateness, in words.';
COMMENT ON COLUMN sassched.forecast.late_chance IS
    'The share of simulated runs of the plan in which the lot is late. Null if the plan was not simulated.';
COMMENT ON COLUMN sassched.forecast.finishes_p90_at IS 'The lot is finished by then in 90% of the simulated runs.';
COMMENT ON COLUMN sassched.forecast.at_risk IS
    'True for a lot that is on time, but whose chance of being late reaches the setting risk_threshold.';
COMMENT ON COLUMN sassched.forecast.ordinal IS 'The row''s place in the plan as it was published.';

CREATE TABLE sassched.lot_completion (
    lot_id text PRIMARY KEY,
    completed_at timestamptz NOT NULL
);
COMMENT ON TABLE sassched.lot_completion IS
    'When lots that had a forecast were completed, as a source that stands in for the table lot has reported it.';
COMMENT ON COLUMN sassched.lot_completion.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.lot_completion.completed_at IS 'When its last job ended.';

CREATE TABLE sassched.finding (
    plan_id bigint NOT NULL REFERENCES sassched.plan ON DELETE CASCADE,
    ordinal integer NOT NULL,
    severity text NOT NULL CHECK (severity IN ('error', 'warning')),
    table_name text NOT NULL,
    row_key text,
    column_name text,
    message text NOT NULL,
    PRIMARY KEY (plan_id, ordinal)
);
COMMENT ON TABLE sassched.finding IS 'What was wrong or doubtful in the inputs of every plan.';
COMMENT ON COLUMN sassched.finding.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.finding.ordinal IS 'The row''s place in the plan as it was published.';
COMMENT ON COLUMN sassched.finding.severity IS 'error or warning.';
COMMENT ON COLUMN sassched.finding.table_name IS 'The input table.';
COMMENT ON COLUMN sassched.finding.row_key IS 'The row, by its key. Null: the whole table.';
COMMENT ON COLUMN sassched.finding.column_name IS 'The column. Null: the whole row.';
COMMENT ON COLUMN sassched.finding.message IS 'What is wrong or doubtful.';

CREATE TABLE sassched.lot_change (
    plan_id bigint NOT NULL REFERENCES sassched.plan ON DELETE CASCADE,
    lot_id text NOT NULL,
    change text NOT NULL CHECK (change IN ('added', 'removed', 'moved', 'updated')),
    jobs_moved bigint NOT NULL CHECK (jobs_moved >= 0),
    machines_before text[] NOT NULL,
    machines_after text[] NOT NULL,
    state_before text,
    state_after text,
    finish_before timestamptz,
    finish_after timestamptz,
    tardiness_seconds_before bigint,
    tardiness_seconds_after bigint,
    ordinal integer NOT NULL,
    PRIMARY KEY (plan_id, lot_id)
);
COMMENT ON TABLE sassched.lot_change IS
    'The lots that every plan changed from the one before. A row holds both sides, so it needs no other plan.';
COMMENT ON COLUMN sassched.lot_change.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.lot_change.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.lot_change.change IS
    'added or removed (from the week), moved (it has jobs on another machine) or updated (only its forecast).';
COMMENT ON COLUMN sassched.lot_change.jobs_moved IS
    'Its jobs that are on another machine than in the previous plan.';
COMMENT ON COLUMN sassched.lot_change.machines_before IS 'Its machines in the previous plan.';
COMMENT ON COLUMN sassched.lot_change.machines_after IS 'Its machines in this plan.';
COMMENT ON COLUMN sassched.lot_change.state_before IS
    'on_time, late or unplanned in the previous plan. Null if added.';
COMMENT ON COLUMN sassched.lot_change.state_after IS
    'on_time, late or unplanned in this plan. Null if removed.';
COMMENT ON COLUMN sassched.lot_change.finish_before IS
    'Its finish in the previous plan. Null if added or unplanned then.';
COMMENT ON COLUMN sassched.lot_change.finish_after IS
    'Its finish in this plan. Null if removed or unplanned.';
COMMENT ON COLUMN sassched.lot_change.tardiness_seconds_before IS
    'Its tardiness in the previous plan, in seconds.';
COMMENT ON COLUMN sassched.lot_change.tardiness_seconds_after IS 'Its tardiness in this plan, in seconds.';
COMMENT ON COLUMN sassched.lot_change.ordinal IS 'The row''s place in the plan as it was published.';

CREATE TABLE sassched.snapshot_content (
    digest bytea PRIMARY KEY,
    format integer NOT NULL,
    content bytea NOT NULL
);
ALTER TABLE sassched.snapshot_content ALTER COLUMN content SET STORAGE EXTERNAL;
COMMENT ON TABLE sassched.snapshot_content IS
    'Internal: one input table as some run read it. Plans with equal contents share a row.';
COMMENT ON COLUMN sassched.snapshot_content.digest IS 'SHA-256 of the uncompressed content.';
COMMENT ON COLUMN sassched.snapshot_content.format IS 'The version of the encoding.';
COMMENT ON COLUMN sassched.snapshot_content.content IS 'The table as JSON, by column, compressed with zlib.';

CREATE TABLE sassched.plan_snapshot (
    plan_id bigint NOT NULL REFERENCES sassched.plan ON DELETE CASCADE,
    table_name text NOT NULL,
    read_at timestamptz NOT NULL,
    digest bytea NOT NULL REFERENCES sassched.snapshot_content,
    PRIMARY KEY (plan_id, table_name)
);
CREATE INDEX plan_snapshot_digest ON sassched.plan_snapshot (digest);
COMMENT ON TABLE sassched.plan_snapshot IS 'Internal: the inputs that every plan was built on.';
COMMENT ON COLUMN sassched.plan_snapshot.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.plan_snapshot.table_name IS
    'The input table, or previous_batch or previous_downtime: what a rerun took from the plan before.';
COMMENT ON COLUMN sassched.plan_snapshot.read_at IS 'The moment the snapshot stands for.';
COMMENT ON COLUMN sassched.plan_snapshot.digest IS 'The table''s content.';
