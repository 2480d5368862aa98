# ECG_DASHBOARD_PASSWORD=... docker compose up --build
services:
  dashboard:
    build: .
    restart: unless-stopped
    depends_on: [redis]
    # Only for this machine: put a TLS proxy in front for everyone else.
    ports: ["127.0.0.1:8050:8050"]
    volumes: [workspace:/workspace]
    environment:
      ECG_DASHBOARD_PASSWORD: ${ECG_DASHBOARD_PASSWORD:?Choose a password for the dashboard}
      ECG_DASHBOARD_REDIS_URL: redis://redis:6379/0
      ECG_DASHBOARD_PREFIX: ${ECG_DASHBOARD_PREFIX:-}
      ECG_DASHBOARD_PROXIES: ${ECG_DASHBOARD_PROXIES:-0}

  worker:
    build: .
    restart: unless-stopped
    depends_on: [redis]
    command: [ecg-dashboard, worker]
    deploy:
      replicas: 2
    healthcheck:
      disable: true # the image's check is for the server
    volumes: [workspace:/workspace]
    environment:
      ECG_DASHBOARD_REDIS_URL: redis://redis:6379/0
      ECG_DASHBOARD_JOBS: ${ECG_DASHBOARD_JOBS:-2}

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    # It only wakes the workers, so it needs no disk.
    command: [redis-server, --save, "", --appendonly, "no"]

volumes:
  workspace:
