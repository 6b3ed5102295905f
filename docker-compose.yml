# A cluster on PostgreSQL, and a job that runs the site study on it and leaves its report in ./runs. See docs/cluster.md.
#   mkdir -p runs && RTO_DB_PASSWORD=... docker compose run --build job

x-rto: &rto
  build: .
  image: rto
  user: "${RTO_USER:-1000:1000}"
  volumes:
    - certs:/srv/rto/certs:ro
  depends_on:
    postgres: {condition: service_healthy}
    certs: {condition: service_completed_successfully}

x-environment: &environment
  RTO_CONFIG: cluster-config/compose.conf
  RTO_JOURNAL: Host=${RTO_DB_HOST:-postgres};Port=${RTO_DB_PORT:-5432};Username=rto;Database=rto
  PGPASSWORD: ${RTO_DB_PASSWORD:?choose a password for the database}
  # With two seeds, one that restarts rejoins through the other, and does not found a second cluster.
  RTO_CLUSTER: ${RTO_SEED1_HOST:-seed1}:${RTO_SEED1_PORT:-4053},${RTO_SEED2_HOST:-seed2}:${RTO_SEED2_PORT:-4053}
  RTO_HOST: ${RTO_BIND:-0.0.0.0}

x-node: &node
  <<: *rto
  command: [node]
  restart: unless-stopped
  stop_grace_period: 30s

services:
  postgres:
    image: postgres:17
    user: postgres
    restart: unless-stopped
    environment:
      POSTGRES_USER: rto
      POSTGRES_DB: rto
      POSTGRES_PASSWORD: ${RTO_DB_PASSWORD:?choose a password for the database}
    volumes:
      - journal:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=rto, --dbname=rto]
      interval: 2s
      retries: 30

  certs:
    build: .
    image: rto
    user: "${RTO_USER:-1000:1000}"
    command: [certs, certs, --keep]
    volumes:
      - certs:/srv/rto/certs

  seed1:
    <<: *node
    environment:
      <<: *environment
      RTO_ADVERTISE: ${RTO_SEED1_HOST:-seed1}
      RTO_PORT: ${RTO_SEED1_PORT:-4053}

  seed2:
    <<: *node
    environment:
      <<: *environment
      RTO_ADVERTISE: ${RTO_SEED2_HOST:-seed2}
      RTO_PORT: ${RTO_SEED2_PORT:-4053}

  # As many as you like: docker compose up -d --scale node=5
  node:
    <<: *node
    environment:
      <<: *environment
      RTO_PORT: "0"

  job:
    <<: *rto
    command: [run, site]
    environment: *environment
    volumes:
      - certs:/srv/rto/certs:ro
      - ./runs:/srv/rto/runs
    depends_on:
      postgres: {condition: service_healthy}
      certs: {condition: service_completed_successfully}
      seed1: {condition: service_started}
      seed2: {condition: service_started}
      node: {condition: service_started}

volumes:
  journal:
  certs:
