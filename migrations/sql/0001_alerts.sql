-- Alerts are written here, a plan's in the transaction that publishes it, and delivered from here.

CREATE TABLE sassched.alert (
    alert_id uuid PRIMARY KEY,
    plan_id bigint REFERENCES sassched.plan ON DELETE SET NULL,
    kind text NOT NULL,
    title text NOT NULL,
    body text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    logged_at timestamptz
);
CREATE INDEX alert_plan ON sassched.alert (plan_id);
COMMENT ON TABLE sassched.alert IS 'Every alert, delivered or not.';
COMMENT ON COLUMN sassched.alert.alert_id IS 'The alert''s id, the same in every copy that is sent.';
COMMENT ON COLUMN sassched.alert.plan_id IS 'The plan it is about, while that is kept.';
COMMENT ON COLUMN sassched.alert.kind IS 'What it is: changes, digest, failure or stale.';
COMMENT ON COLUMN sassched.alert.title IS 'Its subject line.';
COMMENT ON COLUMN sassched.alert.body IS 'Its message, in plain text.';
COMMENT ON COLUMN sassched.alert.created_at IS 'When it was written.';
COMMENT ON COLUMN sassched.alert.logged_at IS 'When it was logged for want of a destination.';

CREATE TABLE sassched.alert_delivery (
    alert_id uuid NOT NULL REFERENCES sassched.alert ON DELETE CASCADE,
    destination_digest text NOT NULL,
    destination text NOT NULL,
    attempts integer NOT NULL DEFAULT 0,
    last_attempt_at timestamptz,
    last_error text,
    delivered_at timestamptz,
    PRIMARY KEY (alert_id, destination_digest)
);
CREATE INDEX alert_delivery_pending ON sassched.alert_delivery (destination_digest)
    WHERE delivered_at IS NULL;
COMMENT ON TABLE sassched.alert_delivery IS
    'The delivery of each alert to each destination. No URL is stored.';
COMMENT ON COLUMN sassched.alert_delivery.alert_id IS 'The alert.';
COMMENT ON COLUMN sassched.alert_delivery.destination_digest IS 'A digest that identifies the destination.';
COMMENT ON COLUMN sassched.alert_delivery.destination IS 'A name for the destination, free of secrets.';
COMMENT ON COLUMN sassched.alert_delivery.attempts IS 'How often sending was tried.';
COMMENT ON COLUMN sassched.alert_delivery.last_attempt_at IS 'When it was last tried.';
COMMENT ON COLUMN sassched.alert_delivery.last_error IS 'Why the last attempt failed, if it did.';
COMMENT ON COLUMN sassched.alert_delivery.delivered_at IS 'When the destination accepted it. Null: pending.';

CREATE TABLE sassched.alerted_lot (
    lot_id text PRIMARY KEY,
    tardiness_seconds bigint
);
COMMENT ON TABLE sassched.alerted_lot IS
    'Internal: the lots of the current plan that people were last told are late or unplanned.';
COMMENT ON COLUMN sassched.alerted_lot.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.alerted_lot.tardiness_seconds IS 'The tardiness they were told. Null: unplanned.';
