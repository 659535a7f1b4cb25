# Postgres, a Prefect server, `sassched serve` and the board. Fill in .env (see compose.env.example), then:
#
#     docker compose --project-name sassched up --build --detach

x-sassched: &sassched
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  postgres:
    image: &postgres postgres:18-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      OWNER_PASSWORD: ${OWNER_PASSWORD:?set it in .env}
    ports: ["127.0.0.1:5432:5432"]
    volumes:
      - postgres:/var/lib/postgresql
      - ./compose-owner.sql:/docker-entrypoint-initdb.d/owner.sql:ro
    healthcheck:
      # Over TCP, since the server that runs the first scripts listens only on a socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, postgres]
      interval: 5s
      retries: 24

  migrate:
    <<: *sassched
    command: [db, upgrade]
    environment:
      SASSCHED_DATABASE_URL: postgresql://sassched_owner@postgres/sassched
      SASSCHED_TIMEZONE: ${SASSCHED_TIMEZONE:?set it in .env}
      PGPASSWORD: ${OWNER_PASSWORD:?set it in .env}
    depends_on:
      postgres: {condition: service_healthy}

  roles:
    image: *postgres
    user: postgres
    command:
      - psql
      - --dbname=postgresql://sassched_owner@postgres/sassched
      - --file=/roles.sql
      - --file=/passwords.sql
    environment:
      PGPASSWORD: ${OWNER_PASSWORD:?set it in .env}
      PLANNER_PASSWORD: ${PLANNER_PASSWORD:?set it in .env}
      FEEDER_PASSWORD: ${FEEDER_PASSWORD:?set it in .env}
      REPORTER_PASSWORD: ${REPORTER_PASSWORD:?set it in .env}
    volumes:
      - ./roles.sql:/roles.sql:ro
      - ./compose-passwords.sql:/passwords.sql:ro
    depends_on:
      migrate: {condition: service_completed_successfully}

  prefect:
    <<: *sassched
    restart: unless-stopped
    entrypoint: [prefect]
    command: [server, start, --host, 0.0.0.0, --port, "4200"]
    environment:
      PREFECT_SERVER_API_AUTH_STRING: admin:${PREFECT_PASSWORD:?set it in .env}
      PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS: http://127.0.0.1:4200
      PREFECT_SERVER_UI_API_URL: /api
      PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED: events,flow_runs  # finished runs go after 90 days
    ports: ["127.0.0.1:4200:4200"]
    volumes: ["prefect:/var/lib/sassched"]
    healthcheck:
      test: [CMD, python, -c, "from urllib.request import urlopen; urlopen('http://127.0.0.1:4200/api/health')"]
      interval: 10s
      start_period: 5m

  sassched:
    <<: *sassched
    restart: unless-stopped
    environment:
      SASSCHED_DATABASE_URL: postgresql://sassched_planner@postgres/sassched
      SASSCHED_TIMEZONE: ${SASSCHED_TIMEZONE:?set it in .env}
      SASSCHED_ALERT_URLS: ${SASSCHED_ALERT_URLS:-}
      SASSCHED_PLANNER_ALERT_URLS: ${SASSCHED_PLANNER_ALERT_URLS:-}
      SASSCHED_ENGINEER_ALERT_URLS: ${SASSCHED_ENGINEER_ALERT_URLS:-}
      SASSCHED_BOARD_URL: ${SASSCHED_BOARD_URL:-}
      SASSCHED_PING_URL: ${SASSCHED_PING_URL:-}
      SASSCHED_SOURCE_DATABASE_URL: ${SASSCHED_SOURCE_DATABASE_URL:-}
      SASSCHED_CONFIG: /etc/sassched/sassched.toml
      PGPASSWORD: ${PLANNER_PASSWORD:?set it in .env}
      PREFECT_API_URL: http://prefect:4200/api
      PREFECT_UI_URL: http://127.0.0.1:4200
      PREFECT_API_AUTH_STRING: admin:${PREFECT_PASSWORD:?set it in .env}
    volumes:
      - sassched:/var/lib/sassched
      # The whole folder, so that the files which sassched.toml names come too.
      - ${SETTINGS_FOLDER:-./settings}:/etc/sassched:ro
    healthcheck:
      test: [CMD, sassched, status, --check]
      interval: 5m
      start_period: 10m
    depends_on:
      roles: {condition: service_completed_successfully}
      prefect: {condition: service_healthy}

  board:
    <<: *sassched
    restart: unless-stopped
    command: [board, --host, 0.0.0.0, --port, "8040"]
    cpu_shares: 256  # a search comes first
    environment:
      SASSCHED_DATABASE_URL: postgresql://sassched_reporter@postgres/sassched
      SASSCHED_TIMEZONE: ${SASSCHED_TIMEZONE:?set it in .env}
      SASSCHED_BOARD_URL: ${SASSCHED_BOARD_URL:-}
      SASSCHED_BOARD_PASSWORD: ${SASSCHED_BOARD_PASSWORD:-}
      SASSCHED_SOURCE_DATABASE_URL: ${SASSCHED_SOURCE_DATABASE_URL:-}
      SASSCHED_CONFIG: /etc/sassched/sassched.toml
      PGPASSWORD: ${REPORTER_PASSWORD:?set it in .env}
    ports: ["${BOARD_ADDRESS:-127.0.0.1}:8040:8040"]
    volumes:
      - ${SETTINGS_FOLDER:-./settings}:/etc/sassched:ro
    healthcheck:
      test: [CMD, python, -c, "from urllib.request import urlopen; urlopen('http://127.0.0.1:8040/healthz')"]
      interval: 1m
      start_period: 10m
    depends_on:
      roles: {condition: service_completed_successfully}

volumes:
  postgres:
  prefect:
  sassched:
