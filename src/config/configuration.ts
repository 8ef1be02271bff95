// Written by `npm run reference` from the configuration's schema. Do not edit.

/** Any value may also be text, such as `${VARIABLE}`. Values are checked when the configuration is loaded. */
type Scalar = string | number | boolean;
type OneOrMore<T> = T | readonly T[];

/** The keys of a resolver's configuration file. */
export type Configuration = {
  /** Our name in <via> and in `source`. Loops are found by it, so no upstream server may have it. */
  readonly name: Scalar;
  /** Where LoST is served. Loopback until opened on purpose. */
  readonly listen?: Scalar;
  /** Serves LoST over TLS 1.2 or later, in the place of plain HTTP. */
  readonly tls?: {
    /** A PEM file with the certificate chain that we show to clients. */
    readonly cert: Scalar;
    /** A PEM file with the private key of `cert`, without a passphrase. */
    readonly key: Scalar;
    /** A PEM file of authorities. Every client must then show a certificate from one of them. */
    readonly clientCa?: Scalar;
    /** The ciphers to accept, in OpenSSL's notation, TLS 1.3's among them. Without it, Node's. */
    readonly ciphers?: Scalar;
  };
  /** The networks that may ask; others get `forbidden`. Empty: all. */
  readonly clients?: OneOrMore<Scalar> | null;
  /** How long to go on accepting after SIGTERM, while a load balancer notices that /readyz fails. */
  readonly drain?: Scalar;
  /** The admin interface. */
  readonly admin?: {
    /** Where the admin interface listens. Off loopback it needs a token. */
    readonly listen?: Scalar;
    /** The bearer token for all admin routes but health and metrics. Make it long and random. */
    readonly token?: Scalar;
    /** Map tiles for the console. Without it, the ground is country outlines. */
    readonly tiles?: Scalar;
  } | null;
  /** `false` makes a guide that only redirects, and never asks upstream. */
  readonly recursion?: Scalar;
  /** Who answers for which service where: records, and files of records. */
  readonly coverage?: OneOrMore<{
    /** A file of records, a folder of them or a pattern. A record's keys here are their defaults. */
    readonly file?: Scalar;
    /** The layer or layers to read. Default: all that have places with a destination. */
    readonly layer?: OneOrMore<Scalar>;
    /** A sheet whose columns are added to each feature's. */
    readonly join?: {
      /** A CSV file or workbook. */
      readonly file: Scalar;
      /** The column that features and rows have in common. */
      readonly on: Scalar;
    };
    /** The file's own names of columns, each with the key that it holds, or `ignore`. */
    readonly columns?: { readonly [name: string]: Scalar };
    /** How the file means a date such as 01/02/2026. */
    readonly dates?: 'day-first' | 'month-first' | (string & {});
    /** The encoding of a file that is not in Unicode. Default: Windows-1252. */
    readonly encoding?: Scalar;
    /** The service, with those under it. Default: every service. */
    readonly service?: Scalar;
    /** The region, as the elements of RFC 5139 that an address must have. */
    readonly civic?: { readonly [element: string]: Scalar | null | undefined };
    /** The LoST server to ask, or equal ones in the order in which to try them. */
    readonly server?: OneOrMore<Scalar>;
    /** How far the server's boundaries are trusted: wholly, where it has confirmed them, or not. Default: `area`. */
    readonly cache?: 'area' | 'confirmed' | 'exact' | (string & {});
    /** The URI or URIs of a mapping that the resolver gives itself. */
    readonly uri?: OneOrMore<Scalar>;
    /** The mapping's displayName. Default: its first URI. */
    readonly name?: Scalar;
    /** The mapping's serviceNumber, the digits that people dial. */
    readonly number?: Scalar;
    /** The mapping's sourceId. Default: a hash of the record. */
    readonly id?: Scalar;
    /** The mapping's lastUpdated. Default: when its file was last changed. */
    readonly updated?: Scalar;
    /** How long clients may keep the mapping. Default: 1h. */
    readonly ttl?: Scalar;
    /** When the record starts to count. */
    readonly effective?: Scalar;
    /** When the record stops counting. */
    readonly expire?: Scalar;
  }> | null;
  /** Default routes for when no mapping can be had: like `coverage`, but each record has a `uri`. */
  readonly fallback?: OneOrMore<{
    /** A file of records, a folder of them or a pattern. A record's keys here are their defaults. */
    readonly file?: Scalar;
    /** The layer or layers to read. Default: all that have places with a destination. */
    readonly layer?: OneOrMore<Scalar>;
    /** A sheet whose columns are added to each feature's. */
    readonly join?: {
      /** A CSV file or workbook. */
      readonly file: Scalar;
      /** The column that features and rows have in common. */
      readonly on: Scalar;
    };
    /** The file's own names of columns, each with the key that it holds, or `ignore`. */
    readonly columns?: { readonly [name: string]: Scalar };
    /** How the file means a date such as 01/02/2026. */
    readonly dates?: 'day-first' | 'month-first' | (string & {});
    /** The encoding of a file that is not in Unicode. Default: Windows-1252. */
    readonly encoding?: Scalar;
    /** The service, with those under it. Default: every service. */
    readonly service?: Scalar;
    /** The region, as the elements of RFC 5139 that an address must have. */
    readonly civic?: { readonly [element: string]: Scalar | null | undefined };
    /** The LoST server to ask, or equal ones in the order in which to try them. */
    readonly server?: OneOrMore<Scalar>;
    /** How far the server's boundaries are trusted: wholly, where it has confirmed them, or not. Default: `area`. */
    readonly cache?: 'area' | 'confirmed' | 'exact' | (string & {});
    /** The URI or URIs of a mapping that the resolver gives itself. */
    readonly uri?: OneOrMore<Scalar>;
    /** The mapping's displayName. Default: its first URI. */
    readonly name?: Scalar;
    /** The mapping's serviceNumber, the digits that people dial. */
    readonly number?: Scalar;
    /** The mapping's sourceId. Default: a hash of the record. */
    readonly id?: Scalar;
    /** The mapping's lastUpdated. Default: when its file was last changed. */
    readonly updated?: Scalar;
    /** How long clients may keep the mapping. Default: 1h. */
    readonly ttl?: Scalar;
    /** When the record starts to count. */
    readonly effective?: Scalar;
    /** When the record stops counting. */
    readonly expire?: Scalar;
  }> | null;
  /** Sends one PSAP's calls to another for a time, whatever gave the route. */
  readonly divert?: OneOrMore<{
    /** A mapping with this URI is replaced. The host's case and the URI's parameters do not count. */
    readonly from: Scalar;
    /** The URI that its callers get instead. */
    readonly to: Scalar;
    /** When the diversion starts. Default: at once. */
    readonly effective?: Scalar;
    /** When it ends. Default: when it is taken out of the configuration. */
    readonly expire?: Scalar;
  }> | null;
  /** Servers that are not looked up in DNS, each with its URLs in order of preference, or that have TLS of their own. */
  readonly servers?: { readonly [name: string]: {
    /** Its URLs in order of preference. Without them, it is found by DNS. */
    readonly urls?: OneOrMore<Scalar>;
    /** TLS towards this server. What is not given here is taken from `upstream.tls`. */
    readonly tls?: {
      /** A PEM file of the authorities to trust for this server. Without it, those of `upstream.tls`. */
      readonly ca?: Scalar;
      /** A PEM file with the certificate chain that we show to this server. */
      readonly cert?: Scalar;
      /** A PEM file with the private key of `cert`, without a passphrase. */
      readonly key?: Scalar;
      /** The ciphers to offer, in OpenSSL's notation. Without it, those of `upstream.tls`. */
      readonly ciphers?: Scalar;
    };
  } | OneOrMore<Scalar> } | null;
  /** How servers are found. */
  readonly dns?: {
    /** DNS resolvers as address:port; the port defaults to 53. Empty: the system's. */
    readonly servers?: OneOrMore<Scalar> | null;
  } | null;
  /** How servers are asked. */
  readonly upstream?: {
    /** One deadline for a query's DNS, TLS and every hop. Half the time after which Kamailio gives up. */
    readonly timeout?: Scalar;
    /** Loopback, link-local and unspecified addresses that URLs from DNS or redirects may reach. Others write those URLs. */
    readonly allow?: OneOrMore<Scalar> | null;
    /** TLS towards upstream servers. */
    readonly tls?: {
      /** A PEM file of the authorities to trust for upstream servers. Without it, Node's. */
      readonly ca?: Scalar;
      /** A PEM file with the certificate chain that we show to upstream servers. */
      readonly cert?: Scalar;
      /** A PEM file with the private key of `cert`, without a passphrase. */
      readonly key?: Scalar;
      /** The ciphers to offer, in OpenSSL's notation. Without it, Node's. */
      readonly ciphers?: Scalar;
    } | null;
  } | null;
  /** What is kept of their answers. */
  readonly cache?: {
    /** `upstream-first` asks upstream every time, and answers from the cache only when that fails. */
    readonly mode?: 'cache-first' | 'upstream-first' | (string & {});
    /** Memory for answers and boundaries. The least recently used give way. */
    readonly maxMemory?: Scalar;
    /** The longest that an answer stays fresh, even with NO-EXPIRATION, so that a moved border is noticed. */
    readonly maxTtl?: Scalar;
    /** How long a notFound is kept: enough for the retries of one call, and soon over once a gap is mended. */
    readonly negativeTtl?: Scalar;
    /** How long past its expiry an answer may stand in for a failing server. A week outlasts most outages. */
    readonly maxStale?: Scalar;
    /** How long upstream is awaited when a stale answer is at hand. A sound server answers sooner. */
    readonly staleAfter?: Scalar;
    /** The share of hits that are asked again in the background, to catch wrong boundaries at little load. */
    readonly audit?: Scalar;
    /** Services, with those under them, that have one answer for each place. Only they are cached by area. */
    readonly areaServices?: OneOrMore<Scalar> | null;
    /** Further routes for when upstream fails. */
    readonly lastResort?: {
      /** Keeps the boundaries of `NO-CACHE` answers, for outages only. Without it, such a server leaves no route. */
      readonly noCache?: Scalar;
      /** In an outage, gives the route of the nearest earlier caller within this distance. It stores callers' cells. 0 is off. */
      readonly within?: Scalar;
    } | null;
    /** Places to ask about before anybody calls, and again in every round. */
    readonly prefill?: {
      /** A sheet of the cell sectors and addresses that callers will come with. */
      readonly locations?: Scalar;
      /** A GeoJSON file of the ground that callers will be on. */
      readonly region?: Scalar;
      /** What to ask for, unless a row names its own service. */
      readonly services?: OneOrMore<Scalar>;
      /** From the start of one round to the next. Half of the default `maxTtl`, so that answers stay fresh. */
      readonly every?: Scalar;
      /** The most queries upstream in a second. Answers that are still fresh do not count. */
      readonly rate?: Scalar;
    };
    /** The Redis that a fleet shares. Without it, nothing connects. */
    readonly redis?: {
      /** One server. `cache.redis` may also be this URL alone. */
      readonly url?: Scalar;
      /** Some nodes of a Cluster, as host:port. */
      readonly cluster?: OneOrMore<Scalar>;
      /** The sentinels, as host:port. */
      readonly sentinels?: OneOrMore<Scalar>;
      /** What the sentinels call the master. */
      readonly name?: Scalar;
      /** An ACL user. */
      readonly username?: Scalar;
      /** That user's password, or the server's. */
      readonly password?: Scalar;
      /** An ACL user of the sentinels. */
      readonly sentinelUsername?: Scalar;
      /** That user's password, or the sentinels'. */
      readonly sentinelPassword?: Scalar;
      /** `true` for TLS to servers and sentinels, or the files for it. */
      readonly tls?: {
        /** A PEM file of the authorities to trust for Redis. Without it, Node's. */
        readonly ca?: Scalar;
        /** A PEM file with the certificate chain that we show to Redis. */
        readonly cert?: Scalar;
        /** A PEM file with the private key of `cert`. */
        readonly key?: Scalar;
      } | Scalar;
    } | Scalar;
    /** The start of our keys in Redis, so that fleets can share one. */
    readonly prefix?: Scalar;
    /** Keys the hash of stored questions, so that nobody can test a guessed address. The same on all nodes. */
    readonly secret?: Scalar;
  } | null;
  /** LoST-Sync (RFC 6739), by which guides learn coverage from each other. */
  readonly sync?: {
    /** The guides and trees that we exchange records with. Without one, sync is off. */
    readonly peers?: OneOrMore<{
      /** What traces, metrics and the log call the peer. Default: its URL's host, or else its first source. */
      readonly name?: Scalar;
      /** The peer's LoST port, which we pull from and push to. Without it, it calls us. */
      readonly url?: Scalar;
      /** A PEM file with the very certificate that the peer shows as a client, so no authority need be trusted. */
      readonly cert?: Scalar;
      /** A bearer token that each side shows the other, in the place of `cert`. Make it long and random. */
      readonly token?: Scalar;
      /** The sources whose records the peer may add, change and delete. Empty: it can only read. */
      readonly sources?: OneOrMore<Scalar> | null;
      /** Narrows `sources` to these services and those under them. Default: every service. */
      readonly services?: OneOrMore<Scalar>;
      /** Narrows `sources` to boundaries within the polygons of this GeoJSON file. Default: every place. */
      readonly region?: Scalar;
    }> | null;
    /** How often each peer is pulled; every twelfth pull is in full. Changes are pushed, so this is a safety net. */
    readonly interval?: Scalar;
    /** Signs our records, so that no guide that passes them on can change them. */
    readonly sign?: {
      /** A PEM file with the certificate that peers list in their `signers`. */
      readonly cert: Scalar;
      /** A PEM file with its RSA or ECDSA private key, without a passphrase. */
      readonly key: Scalar;
    };
    /** Sources whose records and deletions must be signed, each with the PEM certificate of its key. */
    readonly signers?: { readonly [name: string]: Scalar };
    /** The largest message from a peer. A full pull brings all of the peer's records in one. */
    readonly maxBytes?: Scalar;
    /** The time for a message to arrive, and again to be checked. A country's signatures take a part of it. */
    readonly timeout?: Scalar;
  } | null;
  /** A folder for the cache's snapshot, DNS answers and synced records, so that a restart in an outage still has routes. */
  readonly stateDir?: Scalar;
  /** Bounds on what clients and servers can make us do. */
  readonly limits?: {
    /** Open connections on the LoST port. At the limit, the one idle for longest makes room. */
    readonly connections?: Scalar;
    /** Queries upstream at once, which bounds the sockets and memory that a silent server can take. */
    readonly inFlight?: Scalar;
    /** The largest request. Real ones are a few kilobytes. */
    readonly requestBytes?: Scalar;
    /** The largest answer from upstream. A state's border in full detail takes about one megabyte. */
    readonly responseBytes?: Scalar;
    /** The share of its coverage records that a reload may lose without `force`, as to an export cut short. */
    readonly recordLoss?: Scalar;
  } | null;
  /** What is logged. */
  readonly log?: {
    /** The least severe lines that are written. */
    readonly level?: 'trace' | 'debug' | 'info' | 'warn' | 'error' | 'fatal' | 'silent' | (string & {});
    /** Whether each query gets a line, so that a route can be explained later. */
    readonly queries?: Scalar;
    /** Whether that line has the caller's location, and upstream's error messages, which may repeat it. */
    readonly locations?: Scalar;
  } | null;
  /** Sends every query and answer, with callers' locations, to NG9-1-1 logging services. */
  readonly logEvents?: {
    /** The whole URL of each logging service, usually ending in /Logging/v1/LogEvents. Each gets every event. */
    readonly urls: OneOrMore<Scalar>;
    /** The domain name by which the emergency network knows your organisation. */
    readonly agencyId: Scalar;
    /** Signs each event. Without it, events are unsigned. */
    readonly sign?: {
      /** A PEM file with the certificate chain that goes into each event, the leaf first. */
      readonly cert: Scalar;
      /** A PEM file with the leaf's Ed448 private key, without a passphrase. */
      readonly key: Scalar;
    };
  };
};
