# yaml-language-server: $schema=resolver.schema.json
# A carrier's resolver. Every key is in docs/configuration.md.
name: resolver.carrier.example
listen: 127.0.0.1:8080

coverage:
  # Found by U-NAPTR. The second guide is asked when the first fails or is slow.
  - service: urn:service:sos
    server: [guide1.example, guide2.example]
    # A hit only where the server has confirmed its boundary, within about a kilometre.
    cache: confirmed

# For calls that neither the forest nor the cache can place.
fallback:
  - service: urn:service:sos
    uri: sip:relay@carrier.example
    name: Emergency relay centre

cache:
  # Routes for an outage, also from servers that say NO-CACHE or send no boundary. `within` stores the square
  # kilometres from which somebody called.
  lastResort: { noCache: true, within: 5km }

# The cache is saved here, so that a restart during an outage still has routes.
stateDir: ../state
