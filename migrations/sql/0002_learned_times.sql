-- Only the current plan has rows here. Earlier plans keep what they learned in their snapshots.

CREATE TABLE sassched.learned_time (
    plan_id bigint NOT NULL REFERENCES sassched.plan ON DELETE CASCADE,
    machine_id text NOT NULL,
    product text NOT NULL,
    master_minutes double precision NOT NULL CHECK (master_minutes > 0),
    learned_minutes double precision NOT NULL CHECK (learned_minutes > 0),
    logged_minutes double precision,
    jobs bigint NOT NULL,
    rows_used integer NOT NULL,
    rows_left_out integer NOT NULL,
    PRIMARY KEY (plan_id, machine_id, product)
);
COMMENT ON TABLE sassched.learned_time IS 'The job times that the current plan learned from job_log.';
COMMENT ON COLUMN sassched.learned_time.plan_id IS 'The plan.';
COMMENT ON COLUMN sassched.learned_time.machine_id IS 'The machine.';
COMMENT ON COLUMN sassched.learned_time.product IS 'The product.';
COMMENT ON COLUMN sassched.learned_time.master_minutes IS 'Minutes for one job in process_time.';
COMMENT ON COLUMN sassched.learned_time.learned_minutes IS 'Minutes for one job in the plan.';
COMMENT ON COLUMN sassched.learned_time.logged_minutes IS
    'Mean working minutes for one job in the rows used. Null if there are none.';
COMMENT ON COLUMN sassched.learned_time.jobs IS 'The jobs in the rows used.';
COMMENT ON COLUMN sassched.learned_time.rows_used IS 'The rows of job_log that the time rests on.';
COMMENT ON COLUMN sassched.learned_time.rows_left_out IS
    'Recent rows that are not used: outliers, and those from before a lasting change.';

CREATE VIEW sassched.current_job_times AS
SELECT machine_id, product, master_minutes, learned_minutes,
    round((100 * (learned_minutes / master_minutes - 1))::numeric, 1) AS difference_percent,
    logged_minutes, jobs, rows_used, rows_left_out, plan_id
FROM sassched.learned_time
WHERE plan_id = (SELECT max(plan_id) FROM sassched.plan);
COMMENT ON VIEW sassched.current_job_times IS
    'Where master data and reality differ: each job time that the current plan learned from job_log.';
COMMENT ON COLUMN sassched.current_job_times.machine_id IS 'The machine.';
COMMENT ON COLUMN sassched.current_job_times.product IS 'The product.';
COMMENT ON COLUMN sassched.current_job_times.master_minutes IS 'Minutes for one job in process_time.';
COMMENT ON COLUMN sassched.current_job_times.learned_minutes IS 'Minutes for one job in the plan.';
COMMENT ON COLUMN sassched.current_job_times.difference_percent IS
    'How much longer the learned time is than the master time. Negative if it is shorter.';
COMMENT ON COLUMN sassched.current_job_times.logged_minutes IS
    'Mean working minutes for one job in the rows used. Null if the time follows from others of its machine or product.';
COMMENT ON COLUMN sassched.current_job_times.jobs IS 'The jobs in the rows used.';
COMMENT ON COLUMN sassched.current_job_times.rows_used IS 'The rows of job_log that the time rests on.';
COMMENT ON COLUMN sassched.current_job_times.rows_left_out IS
    'Recent rows that are not used: outliers, and those from before a lasting change.';
COMMENT ON COLUMN sassched.current_job_times.plan_id IS 'The current plan.';
