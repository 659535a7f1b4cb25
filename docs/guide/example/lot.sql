-- A work order is a lot, and each of its wafers a job. need_by is a date, so it is due when that day ends.
SELECT
    order_no AS lot_id,
    part.code AS product,
    wafers AS quantity,
    wafers_out AS quantity_done,
    need_by AS due_at,
    material_at AS release_at,
    CASE WHEN rush THEN 3 ELSE 1 END AS weight,
    CASE state WHEN 'R' THEN 'open' WHEN 'H' THEN 'hold' ELSE state END AS status
FROM mes.work_order
JOIN mes.part USING (part_id)
WHERE state <> 'C';
