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

ALTER TABLE sassched.alert
    ADD COLUMN good_news boolean NOT NULL DEFAULT false,
    ADD COLUMN dropped_at timestamptz;
COMMENT ON COLUMN sassched.alert.good_news IS 'True if it is sent as a success and not as a warning.';
COMMENT ON COLUMN sassched.alert.dropped_at IS 'When `sassched alerts drop` last deleted a delivery of it.';

ALTER TABLE sassched.alert_delivery
    ADD COLUMN accepted_parts text[] NOT NULL DEFAULT '{}',
    ADD COLUMN unanswered integer NOT NULL DEFAULT 0;
COMMENT ON COLUMN sassched.alert_delivery.accepted_parts IS
    'Digests of the recipients'' copies and chat cards that have got through, and are not sent again.';
COMMENT ON COLUMN sassched.alert_delivery.unanswered IS 'How many attempts got no answer, and so may have arrived.';

CREATE OR REPLACE VIEW sassched.alert_history AS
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
        WHEN destination IS NULL AND dropped_at IS NOT NULL THEN 'dropped'
        WHEN destination IS NULL AND logged_at IS NOT NULL THEN 'logged'
        ELSE 'pending'
    END AS state,
    coalesce(attempts, 0) AS attempts,
    last_attempt_at,
    last_error,
    delivered_at,
    trim_scale(round(extract(epoch FROM delivered_at - created_at) / 60.0, 4)) AS delay_minutes
FROM sassched.alert LEFT JOIN sassched.alert_delivery USING (alert_id);
COMMENT ON COLUMN sassched.alert_history.state IS 'delivered, pending, dropped, or logged for want of a destination.';
