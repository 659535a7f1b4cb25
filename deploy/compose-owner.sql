-- Postgres's image runs this once, when it creates its data.
\getenv password OWNER_PASSWORD
CREATE ROLE sassched_owner LOGIN CREATEROLE PASSWORD :'password';
CREATE DATABASE sassched OWNER sassched_owner;
