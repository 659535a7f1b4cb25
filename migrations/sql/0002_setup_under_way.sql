-- No constraint ties these to the other columns, so a feeder that writes one cell at a time does not fail.
-- A row that contradicts itself is reported with the plan.

ALTER TABLE sassched.machine ADD COLUMN next_product text, ADD COLUMN setup_started_at timestamptz;
COMMENT ON COLUMN sassched.machine.next_product IS 'The product that it is being set up for now, if any.';
COMMENT ON COLUMN sassched.machine.setup_started_at IS 'When that setup started. Only its rest is planned.';
