# A Neo4j for several people or programs, with hyperstore's service and command line beside it.
# docs/server.md has the commands.
name: hyperstore

x-hyperstore: &hyperstore
  build:
    context: ..
    dockerfile: docker/Dockerfile
  environment:
    NEO4J_URI: bolt://neo4j:7687
    NEO4J_PASSWORD: "${NEO4J_PASSWORD:?Set NEO4J_PASSWORD}"
    HYPERSTORE_TOKEN: "${HYPERSTORE_TOKEN:-}"
  depends_on:
    neo4j:
      condition: service_healthy

services:
  neo4j:
    image: neo4j:5.26.30-community
    restart: unless-stopped
    environment:
      NEO4J_AUTH: "neo4j/${NEO4J_PASSWORD:?Set NEO4J_PASSWORD to a password of 8 or more characters, with no slash}"
      NEO4J_server_memory_heap_max__size: "${HYPERSTORE_HEAP:-2g}"
      NEO4J_server_memory_pagecache_size: "${HYPERSTORE_PAGE_CACHE:-1g}"
      NEO4J_db_lock_acquisition_timeout: 10m
      NEO4J_dbms_security_allow__csv__import__from__file__urls: "false"
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_server_bolt_telemetry_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
    ports:
      - "127.0.0.1:${HYPERSTORE_PORT:-7687}:7687"
      - "127.0.0.1:${HYPERSTORE_HTTP_PORT:-7474}:7474"
    volumes:
      - data:/data
    healthcheck:
      test: ["CMD-SHELL", "wget --quiet --output-document=/dev/null http://localhost:7474"]
      interval: 5s
      retries: 60

  serve:
    <<: *hyperstore
    # Every interface of the container, which is published on loopback only.
    command: [serve, --host, 0.0.0.0, --allow-host, serve]
    init: true
    restart: unless-stopped
    ports:
      - "127.0.0.1:7480:7480"

  hyperstore:
    <<: *hyperstore
    profiles: [cli]

volumes:
  data:
