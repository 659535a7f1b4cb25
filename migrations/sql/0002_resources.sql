-- Tools that machines share, firm starts, and the tool of each planned batch.

CREATE TABLE sassched.tool (
    tool_id text PRIMARY KEY CHECK (tool_id <> ''),
    count integer NOT NULL CHECK (count >= 0)
);
COMMENT ON TABLE sassched.tool IS
    'Input: a mould, mask or fixture that machines share. It is never in more places than its count.';
COMMENT ON COLUMN sassched.tool.tool_id IS 'The tool, as named in product.';
COMMENT ON COLUMN sassched.tool.count IS 'How many there are. With 0, the lots that need it are unplanned.';

ALTER TABLE sassched.pin ADD COLUMN starts_at timestamptz CHECK (isfinite(starts_at));
COMMENT ON COLUMN sassched.pin.starts_at IS
    'A firm start: the lot''s first job starts on this machine at this time, and the lot runs through. Null: any time.';

ALTER TABLE sassched.batch ADD COLUMN tool_id text;
COMMENT ON COLUMN sassched.batch.tool_id IS 'The tool that it needs. Null: none.';

CREATE OR REPLACE VIEW sassched.current_assignment AS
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
    running,
    tool_id
FROM sassched.batch
WHERE plan_id = (SELECT max(plan_id) FROM sassched.plan);
COMMENT ON COLUMN sassched.current_assignment.tool_id IS 'The tool that it needs. Null: none.';

CREATE OR REPLACE VIEW sassched.current_dispatch AS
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
    at_risk,
    tool_id
FROM sassched.current_assignment AS batch LEFT JOIN sassched.current_forecast AS lot USING (plan_id, lot_id)
ORDER BY machine_id, position;
COMMENT ON COLUMN sassched.current_dispatch.tool_id IS 'The tool that it needs. Null: none.';
