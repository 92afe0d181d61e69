# Two replicas on one Redis. `docker compose up` needs no settings; a model's come from the shell or from .env.
name: holdpoint

x-replica: &replica
  build: .
  platform: linux/amd64
  # With its data in Redis, a replica needs no root even to start.
  user: "10001"
  restart: unless-stopped
  # Longer than HOLDPOINT_DRAIN.
  stop_grace_period: 30s
  depends_on:
    redis: {condition: service_healthy}
  environment:
    REDIS_URL: redis://redis:6379
    # The ports are published on loopback alone. Replace this with HOLDPOINT_API_KEYS before you change that.
    HOLDPOINT_AUTH: none
    HOLDPOINT_MODEL: ${HOLDPOINT_MODEL:-${AZURE_OPENAI_DEPLOYMENT_NAME:-offline}}
    AZURE_OPENAI_ENDPOINT: ${AZURE_OPENAI_ENDPOINT:-}
    AZURE_OPENAI_API_KEY: ${AZURE_OPENAI_API_KEY:-}
    AZURE_OPENAI_API_VERSION: ${AZURE_OPENAI_API_VERSION:-}
    OPENAI_BASE_URL: ${OPENAI_BASE_URL:-}
    OPENAI_API_KEY: ${OPENAI_API_KEY:-}
    OLLAMA_BASE_URL: ${OLLAMA_BASE_URL:-}

services:
  first:
    <<: *replica
    ports: ["127.0.0.1:8000:8088"]
  second:
    <<: *replica
    ports: ["127.0.0.1:8088:8088"]
  redis:
    image: redis:7-alpine
    command: [redis-server, --appendonly, "yes", --maxmemory-policy, noeviction]
    restart: unless-stopped
    volumes: ["redis:/data"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s

volumes:
  redis: {}
