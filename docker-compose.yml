# ColorLab behind a TLS proxy. Copy .env.example to .env first; see docs/running.md.

x-colorlab: &colorlab
  image: colorlab
  init: true
  restart: unless-stopped
  stop_grace_period: 1m
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    COLORLAB_URL: ${COLORLAB_URL:?set it in .env}
    COLORLAB_SECRET_KEY: ${COLORLAB_SECRET_KEY:?set it in .env}
    DATABASE_URL: postgres://colorlab@database:5432/colorlab
    # Apart from the address, where some of its characters would need escaping.
    PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    REDIS_URL: redis://broker:6379/0
    COLORLAB_ALLOWED_HOSTS: ${COLORLAB_ALLOWED_HOSTS:-}
    COLORLAB_SMTP_HOST: ${COLORLAB_SMTP_HOST:-}
    COLORLAB_SMTP_SECURITY: ${COLORLAB_SMTP_SECURITY:-}
    COLORLAB_SMTP_PORT: ${COLORLAB_SMTP_PORT:-}
    COLORLAB_SMTP_USER: ${COLORLAB_SMTP_USER:-}
    COLORLAB_SMTP_PASSWORD: ${COLORLAB_SMTP_PASSWORD:-}
    COLORLAB_SMTP_FROM: ${COLORLAB_SMTP_FROM:-}
    COLORLAB_CA_FILE: ${COLORLAB_CA_FILE:-}
  volumes:
    - ./authorities:/authorities:ro
    - data:/data
    - backups:/backups
  depends_on:
    migrate: {condition: service_completed_successfully}
    broker: {condition: service_healthy}

x-often: &often
  interval: 30s
  timeout: 20s
  start_period: 30s

services:
  database:
    image: postgres:15
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: colorlab
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # By TCP, since the server that first creates the database listens on its socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432"]
      interval: 5s
      retries: 24

  broker:
    image: redis:7
    restart: unless-stopped
    # The database knows what work is due, so Redis has nothing to keep.
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      test: [CMD, redis-cli, -p, "6379", ping]
      interval: 5s
      retries: 12

  migrate:
    <<: *colorlab
    build: .
    restart: "no"
    command: [colorlab, migrate, --no-input]
    depends_on:
      database: {condition: service_healthy}

  web:
    <<: *colorlab
    command: [colorlab, web, --host, 0.0.0.0, --port, "8000"]
    ports:
      - 127.0.0.1:${COLORLAB_PORT:-8000}:8000
    healthcheck:
      <<: *often
      # With the database alone it takes uploads, so a proxy must go on sending them.
      test: [CMD, curl, -fsS, "http://127.0.0.1:8000/healthz?only=database"]

  calculations:
    <<: *colorlab
    command: [colorlab, worker, calculations]
    healthcheck:
      <<: *often
      test: [CMD, colorlab, health, calculations_worker]

  protocols:
    <<: *colorlab
    command: [colorlab, worker, protocols]
    healthcheck:
      <<: *often
      test: [CMD, colorlab, health, protocols_worker]

  scheduler:
    <<: *colorlab
    command: [colorlab, scheduler]
    healthcheck:
      <<: *often
      test: [CMD, colorlab, health, scheduler]

volumes:
  database:
  data:
  backups:
