-- compose.yaml runs this after roles.sql, at every start.
\set ON_ERROR_STOP on
\getenv planner_password PLANNER_PASSWORD
\getenv feeder_password FEEDER_PASSWORD
\getenv reporter_password REPORTER_PASSWORD
ALTER ROLE sassched_planner PASSWORD :'planner_password';
ALTER ROLE sassched_feeder PASSWORD :'feeder_password';
ALTER ROLE sassched_reporter PASSWORD :'reporter_password';
