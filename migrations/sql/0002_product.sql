-- The rules of each product, and a lot's own limit on machines.

CREATE TABLE sassched.product (
    product text PRIMARY KEY CHECK (product <> ''),
    family text,
    min_batch integer CHECK (min_batch >= 0),
    batch_multiple integer CHECK (batch_multiple >= 1),
    max_machines integer CHECK (max_machines >= 1),
    lot_setup_minutes numeric CHECK (lot_setup_minutes >= 0),
    unbroken boolean NOT NULL DEFAULT false,
    tool_id text
);
COMMENT ON TABLE sassched.product IS 'Input: the rules of a product. A product without any needs no row.';
COMMENT ON COLUMN sassched.product.product IS 'The product, as named in process_time.';
COMMENT ON COLUMN sassched.product.family IS
    'A name that setup rules may use for all its products. Within it, only rules that name both sides apply.';
COMMENT ON COLUMN sassched.product.min_batch IS
    'The fewest jobs in a batch, unless it is all that is left of its lot. Null: no limit.';
COMMENT ON COLUMN sassched.product.batch_multiple IS
    'Batches are multiples of this. One batch of a lot also takes the remainder. Null: any size.';
COMMENT ON COLUMN sassched.product.max_machines IS 'The most machines that one lot runs on. Null: no limit.';
COMMENT ON COLUMN sassched.product.lot_setup_minutes IS
    'The least setup before a batch whose machine last ran another lot. Null: 0.';
COMMENT ON COLUMN sassched.product.unbroken IS
    'Whether a job is started only if it can end before the machine''s next pause.';
COMMENT ON COLUMN sassched.product.tool_id IS 'The mould, mask or fixture that it needs, as named in tool. Null: none.';

ALTER TABLE sassched.lot ADD COLUMN max_machines integer CHECK (max_machines >= 1);
COMMENT ON COLUMN sassched.lot.max_machines IS 'The most machines that it runs on. Null: as its product says.';

COMMENT ON TABLE sassched.setup_time IS
    'Input: setup rules. The rule with most non-null fields wins; ties go to the one with fewer families, then to machine, to-product and from-product.';
COMMENT ON COLUMN sassched.setup_time.from_product IS
    'The product or family before the change. Null matches any, and none.';
COMMENT ON COLUMN sassched.setup_time.to_product IS 'The product or family after the change. Null matches any.';
