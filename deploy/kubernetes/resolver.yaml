# yaml-language-server: $schema=../../config/resolver.schema.json
name: resolver.carrier.example
listen: 0.0.0.0:8080
# Until every node of the cluster has taken a stopping pod out of the Service.
drain: 5s
admin:
  listen: 0.0.0.0:8081
  token: ${ADMIN_TOKEN}

# No search domains are applied to the names of servers or the hosts of their URLs.
# Write one inside the cluster in full: http://ecrf.routing.svc.cluster.local:8080/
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
