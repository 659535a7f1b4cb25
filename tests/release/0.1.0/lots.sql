SELECT order_no AS lot_id, part AS product, pieces AS quantity, due AS due_at FROM mes.work_order
