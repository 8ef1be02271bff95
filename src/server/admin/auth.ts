import { hash, timingSafeEqual } from 'node:crypto';
import type { HttpBindings } from '@hono/node-server';
import type { MiddlewareHandler } from 'hono';

const LOOPBACK_HOST = /^(?:localhost|127(?:\.\d+){3}|\[::1\])(?::\d+)?$/i;

/** Compares in constant time. Hashing first hides the token's length too. */
export function isBearerOf(token: string, authorization: string | undefined): boolean {
  const given = /^Bearer +(.*)$/i.exec(authorization ?? '')?.[1] ?? '';
  return timingSafeEqual(hash('sha256', given, 'buffer'), hash('sha256', token, 'buffer'));
}

/** Lets in the holder of the token or, where there is none, programs on this machine. */
export function adminGuard(tokenOf: () => string | undefined): MiddlewareHandler<{ Bindings: HttpBindings }> {
  return async (c, next) => {
    const { host = '', origin, authorization } = c.env.incoming.headers;
    const token = tokenOf();
    if (token !== undefined) {
      if (isBearerOf(token, authorization)) return next();
      return c.json({ error: 'this needs the header Authorization: Bearer with admin.token' }, 401, {
        'WWW-Authenticate': 'Bearer',
      });
    }
    // A web page in the operator's browser can reach loopback, directly or by rebinding its own name to it.
    if (LOOPBACK_HOST.test(host) && (origin === undefined || origin === `http://${host}`)) return next();
    return c.json({ error: 'without admin.token, the Host and Origin must be those of loopback' }, 403);
  };
}
