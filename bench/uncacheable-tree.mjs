// A server that says NO-CACHE to everybody, and gives its boundary of POINTS points in the form that it is asked for.
import { createServer } from 'node:http';
import { answerWith, NAMESPACES, ring } from './rig.mjs';

const [port, points] = process.argv.slice(2).map(Number);
const BOUNDARY = /<serviceBoundary .*<\/serviceBoundary>/;
const whole = answerWith(ring(10, 0, points || 4), 'NO-CACHE');
const inPlace = (/** @type {string} */ text) => whole.replace(BOUNDARY, points ? text : '');
const answers = {
  value: inPlace('$&'),
  reference: inPlace('<serviceBoundaryReference source="tree.example" key="1"/>'),
  boundary: `<getServiceBoundaryResponse ${NAMESPACES}>${BOUNDARY.exec(whole)}<path><via source="tree.example"/></path></getServiceBoundaryResponse>`,
};

process.on('SIGTERM', () => process.exit());
createServer((request, response) => {
  let query = '';
  request.on('data', (chunk) => {
    query += chunk;
  });
  request.on('end', () => {
    const form = query.includes('<getServiceBoundary') ? 'boundary' : query.includes('"value"') ? 'value' : 'reference';
    response.setHeader('Content-Type', 'application/lost+xml').end(answers[form]);
  });
}).listen(port, '127.0.0.1');
