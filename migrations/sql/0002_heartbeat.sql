-- A sign of life from each `sassched serve`, so that another process can tell that one has died.

CREATE TABLE sassched.heartbeat (
    serve_id uuid PRIMARY KEY,
    host text NOT NULL,
    process_id integer NOT NULL,
    session_pid integer NOT NULL,
    started_at timestamptz NOT NULL,
    beat_at timestamptz NOT NULL,
    trouble text
);
COMMENT ON TABLE sassched.heartbeat IS
    'Each `sassched serve` that runs or has died. A clean stop removes its row, and a start those of the dead.';
COMMENT ON COLUMN sassched.heartbeat.serve_id IS 'New at each start.';
COMMENT ON COLUMN sassched.heartbeat.host IS 'The name of the computer that it runs on.';
COMMENT ON COLUMN sassched.heartbeat.process_id IS 'Its process there.';
COMMENT ON COLUMN sassched.heartbeat.session_pid IS 'The Postgres session that wrote the last beat.';
COMMENT ON COLUMN sassched.heartbeat.started_at IS 'Its first beat.';
COMMENT ON COLUMN sassched.heartbeat.beat_at IS 'Its last beat. One comes every few seconds.';
COMMENT ON COLUMN sassched.heartbeat.trouble IS 'Why it cannot watch the inputs. Null while it can.';
