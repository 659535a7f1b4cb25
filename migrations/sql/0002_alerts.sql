-- The faults that people have been told of, so that each is told once and its end is told too.

CREATE TABLE sassched.open_fault (
    kind text NOT NULL,
    cause text NOT NULL,
    title text NOT NULL,
    since timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (kind, cause)
);
COMMENT ON TABLE sassched.open_fault IS 'The faults that an alert has reported and no all-clear has ended.';
COMMENT ON COLUMN sassched.open_fault.kind IS 'The kind of its alert.';
COMMENT ON COLUMN sassched.open_fault.cause IS 'A digest that tells faults of one kind apart.';
COMMENT ON COLUMN sassched.open_fault.title IS 'What its alert''s subject line said.';
COMMENT ON COLUMN sassched.open_fault.since IS 'When it was reported.';

COMMENT ON COLUMN sassched.alert.kind IS 'What it is: changes, digest, cleared, or a fault such as failure or stale.';
COMMENT ON COLUMN sassched.alert_history.kind IS
    'What it is: changes, digest, cleared, or a fault such as failure or stale.';
