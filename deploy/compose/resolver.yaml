# yaml-language-server: $schema=../../config/resolver.schema.json
# Both resolvers of docker-compose.yml.
name: resolver.carrier.example
listen: 0.0.0.0:8080
drain: 5s
admin:
  listen: 0.0.0.0:8081
  token: ${ADMIN_TOKEN}

coverage:
  - service: urn:service:sos
    server: resolver.example
    # A hit only where the server has confirmed its boundary, within about a kilometre.
    cache: confirmed
servers:
  resolver.example: http://forest:8080/
fallback:
  - service: urn:service:sos
    uri: sip:relay@carrier.example
    name: Emergency relay centre

cache:
  # Routes for an outage, also from servers that say NO-CACHE or send no boundary. `within` stores the square
  # kilometres from which somebody called.
  lastResort: { noCache: true, within: 5km }
  redis:
    url: redis://redis:6379
    password: ${REDIS_PASSWORD}
stateDir: /var/lib/lost-resolver
