# harweb with PostgreSQL and Redis. docs/deployment.md says what to put in .env.

x-harweb: &harweb
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 20s
  cap_drop: [ALL]
  volumes:
    - data:/data
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_healthy
  environment:
    DATABASE_URL: postgres://harweb:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/harweb
    REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0
    HARWEB_URL: ${HARWEB_URL:-http://localhost:8000}
    # These are passed on from .env if they are set there.
    EMAIL_URL:
    HARWEB_ALLOWED_HOSTS:
    HARWEB_EMAIL_FROM:
    HARWEB_JOB_ATTEMPTS:
    HARWEB_JOB_MEMORY_MB:
    HARWEB_JOB_SECONDS:
    HARWEB_JOB_SILENCE_SECONDS:
    HARWEB_LOG_LEVEL:
    HARWEB_MAX_ARCHIVE_MEMBERS:
    HARWEB_MAX_CACHE_BYTES:
    HARWEB_MAX_MODEL_BYTES:
    HARWEB_MAX_COLUMNS:
    HARWEB_MAX_JSON_BYTES:
    HARWEB_MAX_LABELS:
    HARWEB_MAX_LABEL_FILE_BYTES:
    HARWEB_MAX_UNPACKED_BYTES:
    HARWEB_MAX_UPLOAD_BYTES:
    HARWEB_SECRET_KEY:
    HARWEB_THREADS_PER_WORKER:
    HARWEB_TIME_ZONE:
    HARWEB_WEB_PROCESSES:

services:
  web:
    <<: *harweb
    command: [harweb, serve, --host, 0.0.0.0, --port, "8000", --workers, "0", --no-link]
    ports:
      - ${HARWEB_PUBLISH:-127.0.0.1:8000}:8000
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request as web; web.build_opener(web.ProxyHandler({})).open('http://127.0.0.1:8000/healthz')
      interval: 30s
      timeout: 10s
      start_period: 120s

  worker:
    <<: *harweb
    command: [harweb, worker]
    healthcheck:
      test: [CMD, harweb, worker, --check]
      interval: 60s
      timeout: 30s
      start_period: 120s

  postgres:
    image: postgres:15
    restart: unless-stopped
    shm_size: 256m
    environment:
      POSTGRES_USER: harweb
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, which opens only once the first start has made the database.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, harweb]
      interval: 5s
      retries: 12

  # It only wakes workers. The database holds the jobs, so Redis needs no volume.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --port, "6379", --save, "", --requirepass, "${REDIS_PASSWORD:?set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    healthcheck:
      test: [CMD-SHELL, redis-cli -p 6379 ping | grep -q PONG]
      interval: 5s
      retries: 12

volumes:
  data:
  database:
