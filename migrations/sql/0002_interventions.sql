-- Holds, pauses and restored plans: when automatic planning did not take its course, and why.

CREATE TABLE sassched.intervention (
    intervention_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    kind text NOT NULL CHECK (kind IN ('hold', 'pause', 'restore')),
    plan_id bigint,  -- no foreign keys: a row outlives the plans that it names
    restored_plan_id bigint,
    started_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    started_by text NOT NULL,
    reason text NOT NULL,
    until timestamptz,
    ended_at timestamptz,
    ended_by text,
    end_reason text,
    shares jsonb NOT NULL DEFAULT '{}',
    notices integer NOT NULL DEFAULT 0,
    noticed_at timestamptz,
    noticed_changes text NOT NULL DEFAULT ''
);
CREATE UNIQUE INDEX intervention_open ON sassched.intervention (kind) WHERE ended_at IS NULL;
COMMENT ON TABLE sassched.intervention IS
    'Every hold and pause of automatic planning, and every plan that was made current again.';
COMMENT ON COLUMN sassched.intervention.shares IS 'Internal: the share of the rows that each of a hold''s doubts concerns.';
COMMENT ON COLUMN sassched.intervention.notices IS 'Internal: how many alerts have told of it.';
COMMENT ON COLUMN sassched.intervention.noticed_at IS 'Internal: when the last of them was written.';
COMMENT ON COLUMN sassched.intervention.noticed_changes IS 'Internal: the changes of the machines that it named.';

CREATE VIEW sassched.intervention_history AS
SELECT
    intervention_id,
    kind,
    plan_id,
    restored_plan_id,
    started_at,
    started_by,
    reason,
    until,
    ended_at,
    ended_by,
    end_reason,
    ended_at IS NULL AND (kind = 'hold' OR until IS NULL OR until > clock_timestamp()) AS active
FROM sassched.intervention;
COMMENT ON VIEW sassched.intervention_history IS
    'Every hold and pause of automatic planning, and every plan that was made current again, with who and why.';
COMMENT ON COLUMN sassched.intervention_history.active IS 'True for a hold or pause that stops automatic planning now.';

COMMENT ON COLUMN sassched.intervention.intervention_id IS 'Its number. Later ones have higher numbers.';
COMMENT ON COLUMN sassched.intervention.kind IS 'hold (the inputs look wrong), pause (by a person) or restore.';
COMMENT ON COLUMN sassched.intervention.plan_id IS
    'The plan that was current when it began. For a restore, the copy.';
COMMENT ON COLUMN sassched.intervention.restored_plan_id IS 'For a restore, the earlier plan that was copied.';
COMMENT ON COLUMN sassched.intervention.started_at IS 'When it began.';
COMMENT ON COLUMN sassched.intervention.started_by IS 'Who began it. For a hold, sassched.';
COMMENT ON COLUMN sassched.intervention.reason IS 'Why.';
COMMENT ON COLUMN sassched.intervention.until IS 'When a pause ends by itself, or a hold accepts the inputs.';
COMMENT ON COLUMN sassched.intervention.ended_at IS 'When it ended. A restore ends as it begins.';
COMMENT ON COLUMN sassched.intervention.ended_by IS 'Who ended it.';
COMMENT ON COLUMN sassched.intervention.end_reason IS 'Why it ended.';
COMMENT ON COLUMN sassched.intervention_history.intervention_id IS 'Its number. Later ones have higher numbers.';
COMMENT ON COLUMN sassched.intervention_history.kind IS
    'hold (the inputs look wrong), pause (by a person) or restore.';
COMMENT ON COLUMN sassched.intervention_history.plan_id IS
    'The plan that was current when it began. For a restore, the copy.';
COMMENT ON COLUMN sassched.intervention_history.restored_plan_id IS
    'For a restore, the earlier plan that was copied.';
COMMENT ON COLUMN sassched.intervention_history.started_at IS 'When it began.';
COMMENT ON COLUMN sassched.intervention_history.started_by IS 'Who began it. For a hold, sassched.';
COMMENT ON COLUMN sassched.intervention_history.reason IS 'Why.';
COMMENT ON COLUMN sassched.intervention_history.until IS
    'When a pause ends by itself, or a hold accepts the inputs.';
COMMENT ON COLUMN sassched.intervention_history.ended_at IS 'When it ended. A restore ends as it begins.';
COMMENT ON COLUMN sassched.intervention_history.ended_by IS 'Who ended it.';
COMMENT ON COLUMN sassched.intervention_history.end_reason IS 'Why it ended.';
