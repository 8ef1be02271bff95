# Two resolvers that share a Redis, before the demo's forest, watched by Prometheus. See docs/operations.md.
# The default secrets are public. That is why every port is published on loopback only.
name: lost-resolver

x-node: &node
  build:
    context: .
    dockerfile: deploy/Dockerfile
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  healthcheck:
    test:
      - CMD
      - node
      - -e
      - fetch('http://127.0.0.1:8080/readyz').then(({ ok }) => process.exit(Number(!ok)))
    interval: 10s
    timeout: 5s
    start_period: 30s

x-resolver: &resolver
  <<: *node
  command: [serve, --config, /etc/lost-resolver/resolver.yaml]
  environment:
    ADMIN_TOKEN: ${ADMIN_TOKEN:-demo}
    REDIS_PASSWORD: ${REDIS_PASSWORD:-demo}
  # Started, not healthy: a resolver must come up while these two are down.
  depends_on: [forest, redis]
  # Longer than drain, upstream.timeout and the writing of the snapshot together.
  stop_grace_period: 30s
  mem_limit: 1g
  ulimits:
    nofile: 16384

services:
  resolver-a:
    <<: *resolver
    ports: ["127.0.0.1:8080:8080", "127.0.0.1:8081:8081"]
    volumes:
      - ./deploy/compose/resolver.yaml:/etc/lost-resolver/resolver.yaml:ro
      - state-a:/var/lib/lost-resolver

  resolver-b:
    <<: *resolver
    ports: ["127.0.0.1:8082:8080", "127.0.0.1:8083:8081"]
    volumes:
      - ./deploy/compose/resolver.yaml:/etc/lost-resolver/resolver.yaml:ro
      - state-b:/var/lib/lost-resolver

  # The servers of all US states, behind one that answers as resolver.example.
  forest:
    <<: *node
    command: [demo, --listen, "0.0.0.0:8080", --admin, "127.0.0.1:8081"]

  redis:
    image: redis:7.2-alpine
    command: [redis-server, /etc/redis/redis.conf, --requirepass, "${REDIS_PASSWORD:-demo}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:-demo}
    volumes:
      - ./deploy/compose/redis.conf:/etc/redis/redis.conf:ro
      - redis:/data
    restart: unless-stopped
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 10s
      timeout: 5s

  prometheus:
    image: prom/prometheus:v2.53.0
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    restart: unless-stopped
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"]
      interval: 10s
      timeout: 5s

volumes:
  state-a:
  state-b:
  redis:
  prometheus:
