-- A role that can read the production tables and nothing more. Run it in the production database,
-- then give the role a password, in psql with: \password sassched_source

CREATE ROLE sassched_source LOGIN;
ALTER ROLE sassched_source SET default_transaction_read_only = on;
GRANT USAGE ON SCHEMA mes TO sassched_source;
GRANT SELECT ON mes.part, mes.equipment, mes.recipe, mes.work_order, mes.state_log, mes.maintenance
    TO sassched_source;
