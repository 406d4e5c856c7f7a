services:
  comeback:
    build: .
    init: true
    restart: unless-stopped
    stop_grace_period: 30s
    ports: ['127.0.0.1:4000:4000']
    environment:
      DATABASE_URL: postgres://comeback:${POSTGRES_PASSWORD:?Set it in .env}@postgres/comeback
    volumes: ['comeback:/data']
    depends_on:
      postgres: { condition: service_healthy }

  postgres:
    image: postgres:18
    restart: unless-stopped
    command: postgres -c shared_buffers=1GB -c work_mem=64MB -c max_wal_size=4GB -c random_page_cost=1.1
    shm_size: 1gb
    environment:
      POSTGRES_USER: comeback
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    volumes: ['postgres:/var/lib/postgresql']
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username comeback
      interval: 2s
      retries: 30

volumes:
  comeback:
  postgres:
