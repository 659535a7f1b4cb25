-- A lot that is marked done and then deleted is no loss. Without this record it would look like one.

CREATE TABLE sassched.closed_lot (
    lot_id text NOT NULL,  -- no key, so that a feeder never waits for a run, nor a run for a feeder
    removed_at timestamptz NOT NULL
);
COMMENT ON TABLE sassched.closed_lot IS
    'Internal: lots of the current plan that were done or cancelled when they were removed from the table lot.';
COMMENT ON COLUMN sassched.closed_lot.lot_id IS 'The lot.';
COMMENT ON COLUMN sassched.closed_lot.removed_at IS 'When it was removed.';

-- It runs as its owner, so whoever may write the table lot needs no further privilege.
CREATE FUNCTION sassched.note_closed_lots() RETURNS trigger LANGUAGE plpgsql
SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    EXECUTE format(
        $query$
        INSERT INTO sassched.closed_lot
        SELECT lot_id, clock_timestamp() FROM %s
        WHERE (status IN ('done', 'cancelled') OR quantity_done >= nullif(quantity, 0))
            AND lot_id IN (
                SELECT lot_id FROM sassched.forecast WHERE plan_id = (SELECT max(plan_id) FROM sassched.plan)
                EXCEPT SELECT lot_id FROM sassched.closed_lot
            )
        $query$,
        CASE TG_OP WHEN 'DELETE' THEN 'removed' ELSE 'sassched.lot' END
    );
    RETURN NULL;
END $$;
COMMENT ON FUNCTION sassched.note_closed_lots IS 'Internal: fills the table closed_lot.';
REVOKE ALL ON FUNCTION sassched.note_closed_lots FROM PUBLIC;

CREATE TRIGGER removed AFTER DELETE ON sassched.lot REFERENCING OLD TABLE AS removed
    EXECUTE FUNCTION sassched.note_closed_lots();
CREATE TRIGGER emptied BEFORE TRUNCATE ON sassched.lot EXECUTE FUNCTION sassched.note_closed_lots();
