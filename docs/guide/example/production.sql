-- A made-up production database: a dicing area with four saws, in Berlin time.
-- Its rows are dated from the present hour, or from the setting example.now if there is one.

BEGIN;
SET LOCAL TimeZone = 'Europe/Berlin';
CREATE SCHEMA mes;

CREATE TABLE mes.part (part_id integer PRIMARY KEY, code char(10) NOT NULL, blade text NOT NULL);

CREATE TABLE mes.equipment (
    equipment_id integer PRIMARY KEY,
    area text NOT NULL,
    tooled_for integer REFERENCES mes.part
);

CREATE TABLE mes.recipe (
    equipment_id integer REFERENCES mes.equipment,
    part_id integer REFERENCES mes.part,
    cycle_time interval NOT NULL,  -- for one wafer
    approved boolean NOT NULL,
    PRIMARY KEY (equipment_id, part_id)
);

CREATE TABLE mes.work_order (
    order_no integer PRIMARY KEY,
    part_id integer NOT NULL REFERENCES mes.part,
    wafers integer NOT NULL,
    wafers_out integer NOT NULL,
    need_by date NOT NULL,
    material_at timestamp,
    rush boolean NOT NULL,
    state char(1) NOT NULL  -- R released, H held, C closed
);

CREATE TYPE mes.equipment_state AS ENUM ('PRODUCTIVE', 'STANDBY', 'BREAKDOWN');
CREATE TABLE mes.state_log (
    entry_no bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    equipment_id integer NOT NULL REFERENCES mes.equipment,
    state mes.equipment_state NOT NULL,
    entered_at timestamp NOT NULL DEFAULT (now() AT TIME ZONE 'Europe/Berlin'),
    order_no integer REFERENCES mes.work_order,  -- while PRODUCTIVE: one entry for each wafer
    repair_estimate interval                     -- for a BREAKDOWN
);
CREATE INDEX ON mes.state_log (equipment_id, entry_no);

CREATE TABLE mes.maintenance (
    equipment_id integer NOT NULL REFERENCES mes.equipment,
    planned_for timestamp NOT NULL,
    takes interval NOT NULL,
    task text NOT NULL
);

INSERT INTO mes.part VALUES (1, 'MEMS-A', 'thin'), (2, 'MEMS-B', 'thin'), (3, 'SIC-POWER', 'hard');
INSERT INTO mes.equipment VALUES
    (101, 'DICING', 1), (102, 'DICING', 2), (103, 'DICING', 3), (104, 'DICING', NULL), (201, 'GRINDING', NULL);
INSERT INTO mes.recipe VALUES
    (101, 1, '0:42:30', true), (101, 2, '0:48', true), (101, 3, '1:20', false),
    (102, 1, '0:45', true), (102, 2, '0:50', true), (102, 3, '1:30', true),
    (103, 2, '0:55', true), (103, 3, '1:10', true),
    (104, 1, '1:00', true), (104, 3, '1:35', true),
    (201, 1, '0:12', true);

DO $$
DECLARE
    hour timestamp := coalesce(
        nullif(current_setting('example.now', true), '')::timestamp, date_trunc('hour', localtimestamp));
    today date := hour::date;
BEGIN
    INSERT INTO mes.work_order VALUES
        (5001, 1, 25, 25, today - 3, NULL, false, 'C'),
        (5002, 1, 25, 17, today - 1, NULL, true, 'R'),
        (5003, 3, 20, 4, today, NULL, false, 'R'),
        (5004, 2, 25, 0, today, NULL, false, 'R'),
        (5005, 1, 25, 0, today + 1, NULL, false, 'R'),
        (5006, 3, 12, 0, today + 1, NULL, true, 'R'),
        (5007, 2, 25, 0, today + 1, hour + interval '6 hours', false, 'R'),
        (5008, 3, 25, 0, today + 2, NULL, false, 'R'),
        (5009, 1, 20, 0, today + 3, hour + interval '1 day', false, 'R'),
        (5010, 2, 18, 0, today + 4, NULL, false, 'R'),
        (5011, 2, 25, 0, today + 2, NULL, false, 'H'),
        (5012, 3, 25, 0, today + 12, NULL, false, 'R');
    INSERT INTO mes.state_log (equipment_id, state, entered_at, order_no, repair_estimate) VALUES
        (102, 'BREAKDOWN', hour - interval '9 hours', NULL, '4 hours'),
        (102, 'STANDBY', hour - interval '6 hours', NULL, NULL),
        (104, 'BREAKDOWN', hour - interval '2 hours', NULL, '7 hours'),
        (103, 'PRODUCTIVE', hour - interval '35 minutes', 5003, NULL),
        (101, 'PRODUCTIVE', hour - interval '20 minutes', 5002, NULL);
    INSERT INTO mes.maintenance VALUES (103, today + 1 + time '10:00', '3 hours', 'Spindle service');
END $$;
COMMIT;
