-- Each saw with the last entry of its state log. A saw with no entry counts as up.
SELECT
    saw.equipment_id AS machine_id,
    CASE WHEN latest.state = 'BREAKDOWN' THEN 'down' ELSE 'up' END AS status,
    latest.entered_at + latest.repair_estimate AS down_until,
    part.code AS current_product,
    latest.order_no AS current_lot_id,
    CASE WHEN latest.state = 'PRODUCTIVE' THEN latest.entered_at END AS job_started_at
FROM mes.equipment saw
LEFT JOIN mes.part ON part.part_id = saw.tooled_for
LEFT JOIN LATERAL (
    SELECT * FROM mes.state_log WHERE equipment_id = saw.equipment_id ORDER BY entry_no DESC LIMIT 1
) latest ON true
WHERE saw.area = 'DICING';
