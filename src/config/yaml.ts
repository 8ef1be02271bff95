/** The configuration's text as plain data, with the line of each key. */
import { type Document, isMap, isScalar, isSeq, LineCounter, type Node, parseDocument, type YAMLError } from 'yaml';
import { type KeyPath, Problems } from './problems.js';

export interface Yaml {
  readonly data: unknown;
  /** The file and line of the key, or of its nearest parent if the key is not in the file. */
  locate(path: KeyPath): string;
}

/** Throws a ConfigError if the text is not YAML. */
export function parseYaml(text: string, file: string): Yaml {
  const lines = new LineCounter();
  // Every value stays text until the schema reads it: YAML's own guesses would turn the postal code 01067 into 1067.
  const document = parseDocument(text, {
    schema: 'failsafe',
    customTags: ['null'],
    merge: true,
    lineCounter: lines,
    prettyErrors: false,
    logLevel: 'error',
  });
  const lineOf = (offset: number) => lines.linePos(offset).line;
  const locate = (path: KeyPath) => {
    const offset = offsetOf(document, path);
    return offset === undefined ? file : `${file}:${lineOf(offset)}`;
  };

  const problems = new Problems(locate);
  const reported = new Set<number>();
  for (const error of [...document.errors, ...document.warnings]) {
    const line = lineOf(error.pos[0]);
    // Further errors on a line follow from its first.
    if (!reported.has(line))
      problems.report(
        `${file}:${line}`,
        causeOf(error, text.slice(lines.lineStarts[line - 1], lines.lineStarts[line])),
      );
    reported.add(line);
  }
  if (problems.any) throw problems.toError();
  try {
    return { data: document.toJS(), locate };
  } catch {
    // The parser's message would repeat the value, which may be a password.
    problems.at([], 'an alias has no anchor, or expands too far; a value that starts with * needs quotes');
    throw problems.toError();
  }
}

function causeOf({ code, message }: YAMLError, line: string): string {
  if (code === 'MULTIPLE_DOCS') return 'a second YAML document starts here, but the configuration is one';
  if (code === 'DUPLICATE_KEY') return 'this key is given twice';
  if (/^ *\t/.test(line)) return 'this line is indented with a tab; YAML takes only spaces';
  if (line.includes('\u00a0')) return 'this line has a no-break space, as pasted text often does; type a plain one';
  if (/password|token|secret|:\/\/.*@/i.test(line))
    return 'this line is not valid YAML; a secret with special characters, or a variable inside { }, needs quotes';
  if (/[[{].*\$\{/.test(line)) return `${message}; inside { } or [ ], a variable needs quotes`;
  if (/\[[\da-f:]+\]:\d/i.test(line)) return `${message}; an IPv6 address in brackets needs quotes`;
  return message;
}

function offsetOf(document: Document, path: KeyPath): number | undefined {
  let node: unknown = document.contents;
  let offset: number | undefined;
  for (const step of path) {
    let start: unknown;
    if (isMap(node)) {
      const pair = node.items.find(({ key }) => isScalar(key) && key.value === step);
      [start, node] = [pair?.key, pair?.value];
    } else if (isSeq(node) && typeof step === 'number') {
      node = node.items[step];
      start = node;
    }
    offset = (start as Node | undefined)?.range?.[0] ?? offset;
  }
  return offset;
}
