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
fallback:
  - service: urn:service:sos
    uri: sip:relay@carrier.example
    name: Emergency relay centre

stateDir: /var/lib/lost-resolver
