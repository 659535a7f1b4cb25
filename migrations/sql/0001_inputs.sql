-- The inputs, which other programs write and planning only reads.
-- A constraint here judges one row by itself. There are no foreign keys: tables may be filled in any order,
-- and a row that names something unknown is reported with the plan and costs only what depends on it.

CREATE TABLE sassched.machine (
    machine_id text PRIMARY KEY CHECK (machine_id <> ''),
    status text NOT NULL DEFAULT 'up' CHECK (status IN ('up', 'down')),
    down_until timestamptz,
    current_product text,
    current_lot_id text,
    job_started_at timestamptz,
    down_reason text,
    changed_at timestamptz
);
COMMENT ON TABLE sassched.machine IS 'Input: the machines of the work centre and their present state.';
COMMENT ON COLUMN sassched.machine.machine_id IS 'The machine''s name.';
COMMENT ON COLUMN sassched.machine.status IS 'up or down.';
COMMENT ON COLUMN sassched.machine.down_until IS
    'When a machine that is down returns. If null or past, it gets no work.';
COMMENT ON COLUMN sassched.machine.current_product IS 'The product it is set up for, if any.';
COMMENT ON COLUMN sassched.machine.current_lot_id IS 'The lot of the job it is running, if any.';
COMMENT ON COLUMN sassched.machine.job_started_at IS 'When the running job started.';
COMMENT ON COLUMN sassched.machine.down_reason IS 'Why it is down, in free text. Emptied when it comes up.';
COMMENT ON COLUMN sassched.machine.changed_at IS
    'When it was added, or its status or down_until last changed. Set by the database.';

CREATE TABLE sassched.lot (
    lot_id text PRIMARY KEY CHECK (lot_id <> ''),
    product text NOT NULL,
    quantity integer NOT NULL CHECK (quantity >= 0),
    quantity_done integer NOT NULL DEFAULT 0 CHECK (quantity_done >= 0),
    due_at timestamptz NOT NULL,
    release_at timestamptz,
    weight numeric NOT NULL DEFAULT 1 CHECK (weight >= 0),
    status text NOT NULL DEFAULT 'open' CHECK (status IN ('open', 'hold', 'done', 'cancelled')),
    completed_at timestamptz
);
COMMENT ON TABLE sassched.lot IS
    'Input: the lots. A lot is a number of identical jobs of one product with one due date.';
COMMENT ON COLUMN sassched.lot.lot_id IS 'The lot''s name.';
COMMENT ON COLUMN sassched.lot.product IS 'The product of all its jobs.';
COMMENT ON COLUMN sassched.lot.quantity IS 'Its jobs, finished ones included.';
COMMENT ON COLUMN sassched.lot.quantity_done IS 'Its finished jobs.';
COMMENT ON COLUMN sassched.lot.due_at IS 'When its last job should be finished.';
COMMENT ON COLUMN sassched.lot.release_at IS 'The earliest start of its jobs. Null: at once.';
COMMENT ON COLUMN sassched.lot.weight IS 'What a minute of its tardiness costs, relative to other lots.';
COMMENT ON COLUMN sassched.lot.status IS 'open, hold, done or cancelled. Only open lots are planned.';
COMMENT ON COLUMN sassched.lot.completed_at IS 'When it was really finished.';

CREATE TABLE sassched.process_time (
    machine_id text NOT NULL,
    product text NOT NULL,
    minutes numeric NOT NULL CHECK (minutes >= 0),
    PRIMARY KEY (machine_id, product)
);
COMMENT ON TABLE sassched.process_time IS
    'Input: how long one job takes. A machine is qualified only for the products it has a row for.';
COMMENT ON COLUMN sassched.process_time.machine_id IS 'The machine.';
COMMENT ON COLUMN sassched.process_time.product IS 'The product.';
COMMENT ON COLUMN sassched.process_time.minutes IS
    'Working minutes for one job. 0 is reported as a data error.';

CREATE TABLE sassched.setup_time (
    machine_id text,
    from_product text,
    to_product text,
    minutes numeric NOT NULL CHECK (minutes >= 0)
);
-- Nulls inside arrays compare as equal. NULLS NOT DISTINCT would need Postgres 15.
CREATE UNIQUE INDEX setup_time_key ON sassched.setup_time ((ARRAY[machine_id, from_product, to_product]));
COMMENT ON TABLE sassched.setup_time IS
    'Input: setup rules. The rule with most non-null fields wins; ties go to machine, then to-product, then from-product.';
COMMENT ON COLUMN sassched.setup_time.machine_id IS 'The machine. Null matches any.';
COMMENT ON COLUMN sassched.setup_time.from_product IS
    'The product before the change. Null matches any, and none.';
COMMENT ON COLUMN sassched.setup_time.to_product IS 'The product after the change. Null matches any.';
COMMENT ON COLUMN sassched.setup_time.minutes IS 'Working minutes for the change.';

CREATE TABLE sassched.downtime (
    machine_id text,
    starts_at timestamptz NOT NULL,
    ends_at timestamptz NOT NULL,
    reason text,
    changed_at timestamptz,
    CONSTRAINT downtime_ends_after_start CHECK (ends_at >= starts_at)
);
COMMENT ON TABLE sassched.downtime IS 'Input: windows in which a machine does not work. They may overlap.';
COMMENT ON COLUMN sassched.downtime.machine_id IS 'The machine. Null: all machines.';
COMMENT ON COLUMN sassched.downtime.starts_at IS 'When work stops.';
COMMENT ON COLUMN sassched.downtime.ends_at IS 'When work resumes.';
COMMENT ON COLUMN sassched.downtime.reason IS 'Why, in free text.';
COMMENT ON COLUMN sassched.downtime.changed_at IS
    'When it was added, or its machine or times last changed. Set by the database.';

CREATE TABLE sassched.shift (
    machine_id text,
    weekday integer NOT NULL CHECK (weekday BETWEEN 1 AND 7),
    start_time time NOT NULL,
    end_time time NOT NULL
);
COMMENT ON TABLE sassched.shift IS
    'Input: weekly working hours in plant time. A machine that no row applies to always works.';
COMMENT ON COLUMN sassched.shift.machine_id IS 'The machine. Null: all machines with no rows of their own.';
COMMENT ON COLUMN sassched.shift.weekday IS 'The day the shift starts: 1 is Monday, 7 is Sunday.';
COMMENT ON COLUMN sassched.shift.start_time IS 'When the shift starts.';
COMMENT ON COLUMN sassched.shift.end_time IS 'When it ends. At or before the start means the next day.';

CREATE TABLE sassched.pin (
    lot_id text NOT NULL,
    machine_id text NOT NULL,
    PRIMARY KEY (lot_id, machine_id)
);
COMMENT ON TABLE sassched.pin IS 'Input: a lot with rows here runs only on its pinned machines.';
COMMENT ON COLUMN sassched.pin.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.pin.machine_id IS 'A machine it may run on.';

-- A change of the machines' state is stamped, for `status --check`, and wakes the watcher.
-- The triggers touch no other row, so whoever may write the table needs no further privilege.
CREATE FUNCTION sassched.note_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_catalog.pg_notify('sassched_machines', '');
    IF TG_LEVEL = 'STATEMENT' THEN
        RETURN NULL;
    END IF;
    NEW.changed_at := pg_catalog.clock_timestamp();
    IF TG_TABLE_NAME = 'machine' THEN
        NEW.down_reason := CASE WHEN NEW.status = 'down' THEN NEW.down_reason END;
    END IF;
    RETURN NEW;
END $$;
COMMENT ON FUNCTION sassched.note_change IS 'Internal: stamps a row of machine or downtime and wakes the watcher.';

CREATE TRIGGER added BEFORE INSERT ON sassched.machine FOR EACH ROW EXECUTE FUNCTION sassched.note_change();
CREATE TRIGGER changed BEFORE UPDATE ON sassched.machine FOR EACH ROW
    WHEN ((OLD.machine_id, OLD.status, OLD.down_until) IS DISTINCT FROM (NEW.machine_id, NEW.status, NEW.down_until))
    EXECUTE FUNCTION sassched.note_change();
CREATE TRIGGER removed AFTER DELETE OR TRUNCATE ON sassched.machine EXECUTE FUNCTION sassched.note_change();

CREATE TRIGGER added BEFORE INSERT ON sassched.downtime FOR EACH ROW EXECUTE FUNCTION sassched.note_change();
CREATE TRIGGER changed BEFORE UPDATE ON sassched.downtime FOR EACH ROW
    WHEN ((OLD.machine_id, OLD.starts_at, OLD.ends_at) IS DISTINCT FROM (NEW.machine_id, NEW.starts_at, NEW.ends_at))
    EXECUTE FUNCTION sassched.note_change();
CREATE TRIGGER removed AFTER DELETE OR TRUNCATE ON sassched.downtime EXECUTE FUNCTION sassched.note_change();
