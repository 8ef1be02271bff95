# yaml-language-server: $schema=../../config/resolver.schema.json
# /etc/lost-resolver/resolver.yaml. Put in your own names and networks.
name: resolver.carrier.example
listen: 0.0.0.0:8080
# The SIP proxies.
clients: [192.0.2.0/24, 127.0.0.1]
drain: 5s
admin:
  # Off loopback, for Prometheus. The token is set in /etc/lost-resolver/environment.
  listen: 0.0.0.0:8081
  token: ${ADMIN_TOKEN}

coverage:
  - service: urn:service:sos
    server: [guide1.example, guide2.example]
    # A hit only where the server has confirmed its boundary, within about a kilometre.
    cache: confirmed
fallback:
  - service: urn:service:sos
    uri: sip:relay@carrier.example
    name: Emergency relay centre

cache:
  # Routes for an outage, also from servers that say NO-CACHE or send no boundary. `within` stores the square
  # kilometres from which somebody called.
  lastResort: { noCache: true, within: 5km }

stateDir: /var/lib/lost-resolver
