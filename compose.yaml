# windkeep with a PostgreSQL of its own. docs/operations.md has the first steps.
services:
  windkeep:
    build: .
    image: windkeep
    init: true
    restart: unless-stopped
    environment:
      WINDKEEP_DATABASE_URL: postgresql://windkeep@database/windkeep
      # Apart from the URL, so that no character in it needs escaping.
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in a file named .env}
    ports:
      - ${WINDKEEP_LISTEN:-127.0.0.1:8000}:8000
    volumes:
      - home:/data
      - ${WINDKEEP_INBOX:-./inbox}:/data/inbox:ro
    depends_on:
      database:
        condition: service_healthy

  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: windkeep
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in a file named .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that first sets up the database answers on its socket only.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, windkeep]
      interval: 5s
      retries: 24

volumes:
  home:
  database:
