-- What a plant's programs write, with and without column lists. It fills every input table.

INSERT INTO sassched.machine (machine_id) VALUES ('Press 1');
INSERT INTO sassched.machine (machine_id, status, down_until, current_product, current_lot_id, job_started_at)
VALUES ('Press 2', 'up', NULL, 'bracket', 'L02', '2027-03-01 07:50+01');
INSERT INTO sassched.machine
VALUES ('Presse Süd', 'down', '2027-03-01 11:00+01', 'hinge', NULL, NULL, 'Ölwechsel', NULL);
INSERT INTO sassched.machine VALUES ('Press 4', 'up');

INSERT INTO sassched.lot (lot_id, product, quantity, due_at) VALUES
    ('L01', 'hinge', 24, '2027-03-01 15:00+01'),
    ('L03', 'cover', 18, '2027-03-01 18:00+01'),
    ('L04', 'clip', 40, '2027-03-02 08:00+01'),
    ('L05', 'bracket', 30, '2027-03-02 10:00+01'),
    ('L06', 'cover', 26, '2027-03-02 12:00+01'),
    ('L07', 'hinge', 35, '2027-03-03 20:00+01'),
    ('L08', 'no machine makes this', 5, '2027-03-02 12:00+01'),
    ('L09', 'clip', 10, '2027-06-01 12:00+02');
INSERT INTO sassched.lot VALUES
    ('L02', 'bracket', 20, 4, '2027-03-01 12:00+01', NULL, 3, 'open', NULL),
    ('L10', 'clip', 22, 0, '2027-03-01 20:00+01', '2027-03-01 14:00+01', 0.5, 'open', NULL),
    ('L11 "O''Neil"', 'hinge', 12, 0, '2027-03-02 09:00+01', NULL, 2, 'open', NULL),
    ('L12', 'cover', 9, 0, '2027-03-02 09:00+01', NULL, 1, 'hold', NULL),
    ('L13', 'cover', 6, 6, '2027-02-26 16:00+01', NULL, 1, 'done', '2027-02-26 15:10+01'),
    ('L14', 'clip', 8, 0, '2027-03-02 09:00+01', NULL, 1, 'cancelled', NULL);
INSERT INTO sassched.lot (lot_id, product, quantity, due_at) VALUES ('L05', 'bracket', 32, '2027-03-02 10:00+01')
ON CONFLICT (lot_id) DO UPDATE SET quantity = excluded.quantity;

INSERT INTO sassched.process_time (machine_id, product, minutes) VALUES
    ('Press 1', 'hinge', 20), ('Press 1', 'bracket', 28), ('Press 1', 'clip', 12.5),
    ('Press 2', 'bracket', 22), ('Press 2', 'cover', 35), ('Press 2', 'clip', 15);
INSERT INTO sassched.process_time VALUES
    ('Presse Süd', 'hinge', 18), ('Presse Süd', 'cover', 30), ('Press 4', 'clip', 20), ('Press 4', 'cover', 44)
ON CONFLICT (machine_id, product) DO NOTHING;

INSERT INTO sassched.setup_time (minutes) VALUES (30);
INSERT INTO sassched.setup_time (machine_id, from_product, to_product, minutes) VALUES (NULL, NULL, 'cover', 50);
INSERT INTO sassched.setup_time VALUES ('Press 1', 'hinge', 'bracket', 12);

INSERT INTO sassched.downtime (machine_id, starts_at, ends_at, reason)
VALUES ('Press 1', '2027-03-01 16:00+01', '2027-03-01 17:30+01', 'Inspection');
INSERT INTO sassched.downtime VALUES (NULL, '2027-03-02 09:00+01', '2027-03-02 09:45+01', 'Meeting', NULL);

INSERT INTO sassched.shift (weekday, start_time, end_time)
SELECT weekday, '06:00', '22:00' FROM generate_series(1, 5) AS weekday;
INSERT INTO sassched.shift VALUES ('Press 4', 1, '22:00', '06:00'), ('Press 4', 2, '22:00', '06:00');

INSERT INTO sassched.pin (lot_id, machine_id) VALUES ('L04', 'Press 1');
INSERT INTO sassched.pin VALUES ('L04', 'Press 4') ON CONFLICT (lot_id, machine_id) DO NOTHING;
