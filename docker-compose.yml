# Settings come from .env (copy .env.example). docs/hosting.md explains the profile `scale`.

x-environment: &environment
  DATABASE_URL: postgresql://robot@postgres/robot
  PGPASSWORD: ${POSTGRES_PASSWORD:-robot}
  HOST: 0.0.0.0
  PORT: "3000"

x-robot: &robot
  build: .
  env_file: .env
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  volumes:
    - data:/data

x-scaled: &scaled
  <<: *robot
  profiles: [scale]
  environment:
    <<: *environment
    BROKER_URL: redis://redis:6379/0
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_healthy}

services:
  bot:
    <<: *robot
    environment:
      <<: *environment
      BROKER_URL: ${BROKER_URL:-}
    ports: ["127.0.0.1:${PORT:-3000}:3000"]
    depends_on:
      postgres: {condition: service_healthy}

  postgres:
    image: postgres:15
    restart: unless-stopped
    command: [postgres, -c, max_connections=200]
    environment:
      POSTGRES_USER: robot
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-robot}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that sets up a new volume answers on the socket too.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, robot]
      interval: 3s
      retries: 20

  bot-2:
    <<: *scaled
    ports: ["127.0.0.1:3002:3000"]

  bot-3:
    <<: *scaled
    ports: ["127.0.0.1:3003:3000"]

  worker:
    <<: *scaled
    command: [worker, --queue, default, --port, "3000"] # the port is for the health check

  solver:
    <<: *scaled
    command: [worker, --queue, solve, --port, "3000"]

  redis:
    image: redis:7
    profiles: [scale]
    restart: unless-stopped
    command: [redis-server, --save, ""] # the jobs are rows in PostgreSQL, so Redis need keep nothing
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 3s
      retries: 20

volumes:
  data:
  postgres:
