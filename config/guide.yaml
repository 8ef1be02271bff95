# A forest guide that only redirects, but for a few mappings of its own. docs/guide.md walks through it.
name: guide.example
listen: 127.0.0.1:8080
recursion: false

# A reload that would lose more than a tenth of the records is refused, unless it is forced.
limits:
  recordLoss: 0.1

coverage:
  # Areas, each with the server that answers for it.
  - file: guide-areas.geojson
    service: urn:service:sos

  # The same servers by civic address, from a spreadsheet with its own names for two columns.
  - file: guide-addresses.csv
    service: urn:service:sos
    columns: { Town: A3, Remarks: ignore }

  # Places that the guide answers with itself, for "the nearest" (RFC 6451).
  - file: guide-pharmacies.csv
    service: urn:service:health.pharmacy
