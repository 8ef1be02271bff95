import { type Client, NoAnswerError } from './client.js';

/** Failures that a faulty server has at times, and some real servers at every `listServices`. */
const MAY_PASS = /^(?:HTTP_5|HTTP_400|ETIMEDOUT|ECONNRESET|UNREADABLE)/;

/** Whether the failure is one of the URL or the certificates, so that every other query would meet it too. */
export function isUnreachable({ code }: NoAnswerError): boolean {
  return !MAY_PASS.test(code);
}

/** Sends one test query, so that a wrong URL or certificate is reported at once rather than counted for ten minutes. */
export async function reach(client: Client): Promise<void> {
  await client.ask({ type: 'listServices', path: [] }).catch((error: unknown) => {
    if (!(error instanceof NoAnswerError) || isUnreachable(error)) throw error;
  });
}
