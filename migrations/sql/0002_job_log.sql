-- The log has no unique key, so that a feeder that sends a row twice does not fail. Such a row counts once.

CREATE TABLE sassched.job_log (
    machine_id text NOT NULL CHECK (machine_id <> ''),
    product text NOT NULL CHECK (product <> ''),
    quantity integer NOT NULL CHECK (quantity >= 0),
    started_at timestamptz NOT NULL,
    ended_at timestamptz NOT NULL,
    CONSTRAINT job_log_ends_after_start CHECK (ended_at >= started_at)
);
CREATE INDEX job_log_by_machine_and_product ON sassched.job_log (machine_id, product, ended_at);
CREATE INDEX job_log_by_end ON sassched.job_log (ended_at);
COMMENT ON TABLE sassched.job_log IS
    'Input: jobs as they really ran, without their setups. Job times are learned from it.';
COMMENT ON COLUMN sassched.job_log.machine_id IS 'The machine.';
COMMENT ON COLUMN sassched.job_log.product IS 'The product.';
COMMENT ON COLUMN sassched.job_log.quantity IS 'The jobs that ran one after another between the two times.';
COMMENT ON COLUMN sassched.job_log.started_at IS 'When the first of them started, after any setup.';
COMMENT ON COLUMN sassched.job_log.ended_at IS
    'When the last of them ended. Time off shift, downtime and breakdowns in between do not count as work.';
