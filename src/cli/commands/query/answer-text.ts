/** An answer in a few lines. */
import type { Region } from '../../../location/region/region.js';
import type { Answer, BoundaryReference, Exceptions, Extension, Mapping, Validation } from '../../../lost/messages.js';
import { counted, figure, type LabelledRow } from '../../text.js';

export function answerRows(answer: Answer): LabelledRow[] {
  if (answer.type === 'errors') return exceptionRows('error', answer);
  if (answer.type === 'redirect') {
    return [
      ['redirect', `to ${answer.target}, from ${answer.source}`],
      ['message', answer.message?.text],
    ];
  }
  const rows: LabelledRow[] = [];
  if (answer.type === 'findServiceResponse') {
    rows.push(...answer.mappings.flatMap(mappingRows), ...validationRows(answer.validation));
  } else {
    const { services, boundary, reference, expires }: Parts = answer;
    if (services) rows.push(...(services.length > 0 ? services : ['none']).map((one): LabelledRow => ['service', one]));
    rows.push(['boundary', boundaryText(boundary, reference)], ['expires', expires]);
  }
  return [
    ...rows,
    ...answer.warnings.flatMap((warnings) => exceptionRows('warning', warnings)),
    ['path', answer.path.map(({ source }) => source).join(' > ')],
  ];
}

/** What the answers without mappings may have. */
interface Parts {
  readonly services?: readonly string[];
  readonly boundary?: Region;
  readonly reference?: BoundaryReference;
  readonly expires?: string;
}

function mappingRows(mapping: Mapping): LabelledRow[] {
  const { uris, displayNames, service, serviceNumber, source, sourceId, expires, boundary, reference } = mapping;
  return [
    ...uris.map((uri): LabelledRow => ['uri', uri]),
    ['  name', displayNames.map(({ text }) => text).join(' / ')],
    ['  service', [service, serviceNumber && `number ${serviceNumber}`].filter(Boolean).join(', ')],
    ['  site', mapping.extensions?.map(siteOf).find(Boolean)],
    ['  source', `${source}, id ${sourceId}`],
    ['  expires', expires],
    ['  boundary', boundaryText(boundary, reference)],
  ];
}

/** RFC 6451 §5.5. The reader keeps the element as XML, and only its position is wanted here. */
function siteOf({ name, xml }: Extension): string | undefined {
  return name === 'serviceLocation' ? /pos\b[^>]*>\s*([-\d.]+)\s+([-\d.]+)/.exec(xml)?.slice(1).join(',') : undefined;
}

function boundaryText(boundary?: Region, reference?: BoundaryReference): string | undefined {
  if (!boundary) return reference && `key ${reference.key} at ${reference.source}`;
  const { shapes, addresses, points, area } = boundary;
  const drawn = `${counted(shapes.length, 'shape')}, ${counted(points, 'point')}, ${figure(area / 1e6)} km²`;
  const civic = addresses.map(({ elements }) => elements.map(({ name, value }) => `${name}=${value}`).join(','));
  return [...(shapes.length > 0 ? [drawn] : []), ...civic].join('; ');
}

function validationRows(validation: Validation = {}): LabelledRow[] {
  const lists = ['valid', 'invalid', 'unchecked'] as const;
  return lists.map((list) => [list, validation[list]?.map(({ name }) => name).join(' ')]);
}

function exceptionRows(label: string, { source, exceptions }: Exceptions): LabelledRow[] {
  return exceptions.map(({ kind, message }) => [label, `${kind} from ${source}${message ? `: ${message.text}` : ''}`]);
}
