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
fallback:
  - service: urn:service:sos
    uri: sip:relay@carrier.example
    name: Emergency relay centre

stateDir: /var/lib/lost-resolver
