-- How the machines spend each plan's days. Days are cut when the plan is made, by the clock changes that it was
-- made with, so a report depends neither on the server's time zone data nor on the reader's time zone.

CREATE TABLE sassched.pause (
    plan_id bigint NOT NULL REFERENCES sassched.plan ON DELETE CASCADE,
    machine_id text NOT NULL,
    starts_at timestamptz NOT NULL,
    ends_at timestamptz NOT NULL,
    kind text NOT NULL CHECK (kind IN ('down', 'downtime', 'off_shift')),
    reason text,
    ordinal integer NOT NULL,
    PRIMARY KEY (plan_id, machine_id, starts_at),
    CONSTRAINT pause_ends_after_start CHECK (ends_at > starts_at)
);
COMMENT ON TABLE sassched.pause IS
    'When each machine does not work, on the days of every plan. A machine''s pauses do not overlap.';
COMMENT ON COLUMN sassched.pause.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.pause.machine_id IS 'The machine.';
COMMENT ON COLUMN sassched.pause.starts_at IS 'When work stops, or the plan starts.';
COMMENT ON COLUMN sassched.pause.ends_at IS 'When the pause, or the plan''s last day, ends.';
COMMENT ON COLUMN sassched.pause.kind IS
    'down (by its status), downtime or off_shift: the first that applies.';
COMMENT ON COLUMN sassched.pause.reason IS 'Why, in words, if known.';
COMMENT ON COLUMN sassched.pause.ordinal IS 'The row''s place in the plan as it was published.';

CREATE TABLE sassched.machine_day (
    plan_id bigint NOT NULL REFERENCES sassched.plan ON DELETE CASCADE,
    machine_id text NOT NULL,
    day date NOT NULL,
    starts_at timestamptz NOT NULL,
    ends_at timestamptz NOT NULL,
    run_seconds integer NOT NULL CHECK (run_seconds >= 0),
    setup_seconds integer NOT NULL CHECK (setup_seconds >= 0),
    down_seconds integer NOT NULL CHECK (down_seconds >= 0),
    off_shift_seconds integer NOT NULL CHECK (off_shift_seconds >= 0),
    idle_seconds integer NOT NULL CHECK (idle_seconds >= 0),
    ordinal integer NOT NULL,
    PRIMARY KEY (plan_id, machine_id, day),
    CONSTRAINT machine_day_adds_up CHECK (
        run_seconds + setup_seconds + down_seconds + off_shift_seconds + idle_seconds
        = extract(epoch FROM ends_at - starts_at)
    )
);
COMMENT ON TABLE sassched.machine_day IS
    'Every machine of every plan, with or without work, and its load on each of the plan''s days.';
COMMENT ON COLUMN sassched.machine_day.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.machine_day.machine_id IS 'The machine.';
COMMENT ON COLUMN sassched.machine_day.day IS 'The date in the plan''s time zone.';
COMMENT ON COLUMN sassched.machine_day.starts_at IS
    'The day''s midnight or, on the first day, the moment the plan starts from.';
COMMENT ON COLUMN sassched.machine_day.ends_at IS 'The next midnight.';
COMMENT ON COLUMN sassched.machine_day.run_seconds IS 'Seconds spent on jobs.';
COMMENT ON COLUMN sassched.machine_day.setup_seconds IS 'Seconds spent on setups.';
COMMENT ON COLUMN sassched.machine_day.down_seconds IS 'Seconds down or in downtime, on or off shift.';
COMMENT ON COLUMN sassched.machine_day.off_shift_seconds IS 'Seconds off shift and not down.';
COMMENT ON COLUMN sassched.machine_day.idle_seconds IS 'Working seconds with nothing to do.';
COMMENT ON COLUMN sassched.machine_day.ordinal IS 'The row''s place in the plan as it was published.';
