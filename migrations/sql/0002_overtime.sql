CREATE TABLE sassched.overtime (
    machine_id text,
    starts_at timestamptz NOT NULL,
    ends_at timestamptz NOT NULL,
    CONSTRAINT overtime_ends_after_start CHECK (ends_at >= starts_at)
);
COMMENT ON TABLE sassched.overtime IS
    'Input: dated working time on top of the weekly shifts. Rows may overlap. Downtime wins.';
COMMENT ON COLUMN sassched.overtime.machine_id IS 'The machine. Null: all machines.';
COMMENT ON COLUMN sassched.overtime.starts_at IS 'When work starts.';
COMMENT ON COLUMN sassched.overtime.ends_at IS 'When work ends.';
