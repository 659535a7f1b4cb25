-- Three roles with the least that each needs. Run this after `sassched db upgrade`, as the role that ran it:
--
--     psql --dbname plant --file roles.sql
--
-- That role needs CREATEROLE unless the three exist. New roles have no password: set one with \password.
-- Running it again undoes any other grant to them on the schema's tables and views.
-- `--set prefix=fab2_` names them fab2_planner and so on, for a second plant on the same server.

\set ON_ERROR_STOP on
\if :{?prefix}
\else
    \set prefix sassched_
\endif

BEGIN;

DO $$ BEGIN
    IF to_regclass('sassched.alembic_version') IS NULL THEN
        RAISE 'The sassched schema is missing from database "%". Run `sassched db upgrade`.', current_database();
    END IF;
END $$;

SELECT :'prefix' || 'planner' AS planner, :'prefix' || 'feeder' AS feeder, :'prefix' || 'reporter' AS reporter
\gset

SELECT format('CREATE ROLE %I LOGIN', name) FROM unnest(ARRAY[:'planner', :'feeder', :'reporter']) AS name
WHERE NOT EXISTS (SELECT FROM pg_roles WHERE rolname = name)
\gexec

SELECT format('GRANT CONNECT ON DATABASE %I TO %I', current_database(), name)
FROM unnest(ARRAY[:'planner', :'feeder', :'reporter']) AS name
WHERE NOT has_database_privilege(name, current_database(), 'CONNECT')
\gexec

GRANT USAGE ON SCHEMA sassched TO :"planner", :"feeder", :"reporter";

-- The procedure must belong to the owner of the tables, even when an administrator runs this file.
SELECT format('SET LOCAL ROLE %s', relowner::regrole) FROM pg_class
WHERE oid = 'sassched.alembic_version'::regclass
\gexec

-- `sassched db upgrade` calls it after every migration, so new tables and views need no new grants.
CREATE OR REPLACE PROCEDURE sassched.grant_to_roles(
    planner text = :'planner', feeder text = :'feeder', reporter text = :'reporter'
) LANGUAGE plpgsql SET search_path = pg_catalog AS $$
DECLARE
    reads CONSTANT text = 'SELECT';
    writes CONSTANT text = 'SELECT, INSERT, UPDATE, DELETE';
    allowed record;
BEGIN
    FOR allowed IN
        WITH relation AS (
            SELECT oid::regclass AS name, CASE
                WHEN relname = 'alembic_version' THEN 'version'
                WHEN relkind IN ('v', 'm') THEN 'view'
                WHEN obj_description(oid, 'pg_class') LIKE 'Input:%' THEN 'input'
                ELSE 'output' END AS kind
            FROM pg_class
            WHERE relnamespace = 'sassched'::regnamespace AND relkind IN ('r', 'p', 'v', 'm')
                AND pg_has_role(relowner, 'USAGE')
        ), rule (grantee, kind, privileges) AS (VALUES
            (planner, 'version', reads), (planner, 'input', reads), (planner, 'output', writes),
            (planner, 'view', reads),
            (feeder, 'version', reads), (feeder, 'input', writes || ', TRUNCATE'),
            (reporter, 'version', reads), (reporter, 'output', reads), (reporter, 'view', reads)
        )
        SELECT name, grantee, privileges
        FROM relation CROSS JOIN unnest(ARRAY[planner, feeder, reporter]) AS grantee
            LEFT JOIN rule USING (grantee, kind)
        WHERE EXISTS (SELECT FROM pg_roles WHERE rolname = grantee)
    LOOP
        EXECUTE format('REVOKE ALL ON %s FROM %I', allowed.name, allowed.grantee);
        IF allowed.privileges IS NOT NULL THEN
            EXECUTE format('GRANT %s ON %s TO %I', allowed.privileges, allowed.name, allowed.grantee);
        END IF;
    END LOOP;
END $$;
COMMENT ON PROCEDURE sassched.grant_to_roles IS 'Internal: the grants of roles.sql.';
REVOKE ALL ON PROCEDURE sassched.grant_to_roles FROM PUBLIC;
CALL sassched.grant_to_roles();

COMMIT;
